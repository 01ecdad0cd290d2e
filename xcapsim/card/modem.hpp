#pragma once

#include "card/device.hpp"
#include "card/modem_network.hpp"
#include "card/modem_uicc.hpp"

namespace xcapsim::card {

/// An AT port (ITU-T V.250, TS 27.007) with a card behind it. It starts as a modem does: echo on, +CMEE=0.
class Modem : public Device {
public:
    Modem(Slot& slot, PacketNetwork& network, Switches& switches, Observer& observer)
        : Device(switches), uicc_(slot, switches), network_(slot, network, switches), observer_(observer) {}

    std::string receive(std::string_view input) override;
    void describe(Json& state) const override;
    bool csimLocked() const { return uicc_.locked(); }

private:
    std::string answerLine(std::string_view line);
    std::vector<std::string> executeLine(std::string_view body, std::vector<std::string>& names);
    bool lacks(std::string_view name) const;
    std::string execute(const AtCommand& command);
    std::string executeBasic(const AtCommand& command);
    std::string errorReporting(const AtCommand& command);
    std::string resultCode(AtError error) const;

    ModemUicc uicc_;
    ModemNetwork network_;
    Observer& observer_;
    std::string line_;
    bool echo_ = true;
    std::uint64_t errorStyle_ = 0;
};

} // namespace xcapsim::card
