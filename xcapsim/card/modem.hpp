#pragma once

#include "card/modem_uicc.hpp"

namespace xcapsim::card {

/// An AT port (ITU-T V.250, TS 27.007) with a card behind it. It starts as a modem does: echo on, +CMEE=0.
class Modem {
public:
    Modem(Uicc& card, Observer& observer) : uicc_(card), observer_(observer) {}

    /// Takes bytes from the terminal, in pieces of any size, and returns the bytes to send back.
    std::string receive(std::string_view input);

private:
    std::string answerLine(std::string_view line);
    std::string execute(const AtCommand& command);
    std::string executeBasic(const AtCommand& command);
    std::string errorReporting(const AtCommand& command);
    std::string resultCode(AtError error) const;

    ModemUicc uicc_;
    Observer& observer_;
    std::string line_;
    bool echo_ = true;
    std::uint64_t errorStyle_ = 0;
};

} // namespace xcapsim::card
