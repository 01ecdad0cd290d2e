#pragma once

#include "card/modem_uicc.hpp"

namespace xcapsim::card {

/// An AT port (ITU-T V.250, TS 27.007) with a card behind it. It starts as a modem does: echo on, +CMEE=0.
class Modem {
public:
    Modem(Slot& slot, Switches& switches, Observer& observer)
        : uicc_(slot, switches), switches_(switches), observer_(observer) {}

    /// Takes bytes from the terminal, in pieces of any size, and returns the bytes to send back.
    std::string receive(std::string_view input);
    /// The fault `vanish` has fired: the port should go.
    bool vanished() const { return vanished_; }
    bool csimLocked() const { return uicc_.locked(); }

private:
    std::string answerLine(std::string_view line);
    std::vector<std::string> executeLine(std::string_view body, std::vector<std::string>& names);
    bool faultApplies(std::string_view fault, const std::vector<std::string>& names) const;
    bool lacks(std::string_view name) const;
    std::string execute(const AtCommand& command);
    std::string executeBasic(const AtCommand& command);
    std::string errorReporting(const AtCommand& command);
    std::string resultCode(AtError error) const;

    ModemUicc uicc_;
    Switches& switches_;
    Observer& observer_;
    std::string line_;
    std::string heldReply_;
    bool vanished_ = false;
    bool echo_ = true;
    std::uint64_t errorStyle_ = 0;
};

} // namespace xcapsim::card
