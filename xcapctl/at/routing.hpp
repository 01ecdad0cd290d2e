#pragma once

#include "at/syntax.hpp"

/// Which commands of a line are ours, and which go to the modem of --pass. Pure.
namespace xcapctl::at {

struct ModemCommand {
    std::string text;       ///< as it was typed, without "AT"; it may hold a PIN, so no message quotes it
    bool dials = false;     ///< NO CARRIER and its like end it, and are otherwise unsolicited
    bool mayRefuse = false; ///< the line goes on even if the modem answers with an error
};

/// Where a command is for both, the modem's part comes first: if that fails, the network is left as it is.
struct Step {
    std::vector<ModemCommand> modem;
    std::optional<Instruction> ours;
};

/// `body` is what follows "AT". Both throw Failure before any part of the line is carried out.
std::vector<Step> stepsWithoutModem(std::string_view body);
std::vector<Step> stepsWithModem(std::string_view body);

} // namespace xcapctl::at
