#pragma once

#include "basics.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// The syntax of a command line (ITU-T V.250 5.2 to 5.4). Pure.
namespace xcapctl::at {

inline constexpr std::size_t longestLine = 4096;

/// The name of a Failure that is a plain ERROR whatever +CMEE says (TS 27.007 9.1).
inline constexpr std::string_view syntaxError = "Syntax";

struct Instruction {
    enum class Form { Execute, Set, Read, Test };

    std::string name; ///< in upper case: "E", "&F", "D", "+CCFC"
    Form form = Form::Execute;
    Strings parameters; ///< without quotes and escapes; empty where one is left out

    /// Empty where it is left out. Here and below, `index` counts from 0.
    [[nodiscard]] std::string_view text(std::size_t index) const;
    /// These throw InvalidArgs, which names the parameter and never quotes it: it may be a misplaced password.
    [[nodiscard]] std::optional<unsigned> number(std::size_t index, std::string_view what, unsigned highest) const;
    [[nodiscard]] unsigned required(std::size_t index, std::string_view what, unsigned highest) const;
    void limit(std::size_t most) const;
};

/// `body` is what follows "AT". Throws a Failure called syntaxError, so that no part of a damaged line is carried out.
std::vector<Instruction> parseLine(std::string_view body);

/// One command of a line, whose parameters need not be understood.
struct Piece {
    std::string name;    ///< in upper case: "E", "S0", "+C5GREG", "^SYSINFO"
    std::string operand; ///< the rest, in upper case and without spaces: enough to tell whose command it is
    std::string text;    ///< all of it as it was typed; only D keeps its semicolon
};

/// As parseLine, but it takes any modem's commands.
std::vector<Piece> splitLine(std::string_view body);

/// A string constant of visible ASCII and spaces, with \HH for the rest.
std::string quote(std::string_view content);

} // namespace xcapctl::at
