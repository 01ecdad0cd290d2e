#pragma once

#include "card/modem_port.hpp"
#include "card/packet_network.hpp"
#include "common/descriptor.hpp"

#include <thread>

namespace quirks {

/// The virtual modem on a thread of its own, for the quirks that need an ISIM's list of identities, or GBA_U.
class ModemThread {
public:
    ModemThread(const xcapsim::Subscriber& subscriber, const std::vector<std::string>& quirks);
    ~ModemThread();

    const std::string& link() const { return link_; }

private:
    std::string link_;
    xcapsim::Switches switches_;
    xcapsim::card::Observer observer_;
    xcapsim::card::Slot slot_;
    xcapsim::card::PacketNetwork network_{{}, {}, switches_, observer_};
    xcapsim::card::ModemPort port_;
    xcapsim::Descriptor stop_;
    std::thread thread_;
};

} // namespace quirks
