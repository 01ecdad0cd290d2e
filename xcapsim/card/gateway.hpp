#pragma once

#include "card/ntb.hpp"
#include "card/packet_network.hpp"
#include "card/tun.hpp"

#include <memory>
#include <poll.h>

namespace xcapsim::card {

/// Carries packets between the modem's sessions and a TUN device apn-NAME for each APN.
class Gateway {
public:
    /// Throws as Tun does.
    Gateway(const PacketNetwork& network, Observer& observer);

    std::vector<pollfd> watched() const;
    /// Takes a packet from the modem.
    void send(const mbim::Datagram& datagram);
    /// The packets that are now there for the modem.
    std::vector<mbim::Datagram> receive();

private:
    struct Link {
        Tun tun;
        /// Sessions of one APN have the same address, so replies go to the one that spoke last.
        std::uint32_t lastSender = 0;
    };

    std::optional<std::uint32_t> sessionFor(const std::string& apn, const Bytes& destination) const;

    const PacketNetwork& network_;
    Observer& observer_;
    /// By the APN's name in lower case.
    std::map<std::string, Link> links_;
    std::vector<mbim::Datagram> downlink_;
};

} // namespace xcapsim::card
