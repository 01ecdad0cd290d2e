#pragma once

#include "common/bytes.hpp"

namespace xcapsim::card {

/// TS 27.007 9.2.1. `Syntax` is a plain ERROR whatever +CMEE says.
enum class AtError {
    Syntax = -1,
    NotAllowed = 3,
    NotSupported = 4,
    SimNotInserted = 10,
    PinRequired = 11,
    PukRequired = 12,
    SimFailure = 13,
    SimBusy = 14,
    IncorrectPassword = 16,
    MemoryFull = 20,
    InvalidIndex = 21,
    NotFound = 22,
    IncorrectParameters = 50,
    NotSubscribed = 133,
};

/// The verbose text of +CMEE=2.
std::string_view describe(AtError error);

/// Thrown to end a command line with an error.
struct AtFailure {
    AtError error;
};

inline void require(bool condition, AtError otherwise) {
    if (!condition) {
        throw AtFailure{otherwise};
    }
}

enum class AtForm { Action, Set, Read, Test };

/// One command of a command line (ITU-T V.250 5.3 and 5.4). The accessors throw AtFailure.
struct AtCommand {
    /// In upper case: "+CSIM", or "E" for a basic command, whose number is its one argument.
    std::string name;
    AtForm form = AtForm::Action;
    /// As written, a string with its quotes.
    std::vector<std::string> arguments;

    bool has(std::size_t index) const { return index < arguments.size() && !arguments[index].empty(); }
    std::uint64_t number(std::size_t index, std::uint64_t maximum) const;
    std::string text(std::size_t index) const;
    Bytes bytes(std::size_t index) const;

    /// Removes the first command from what follows AT.
    static AtCommand take(std::string_view& line);
};

/// Drops the spaces and raises the letters outside strings (V.250 5.2.1).
std::string normaliseAtLine(std::string_view line);

} // namespace xcapsim::card
