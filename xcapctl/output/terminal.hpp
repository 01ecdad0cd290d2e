#pragma once

#include "failure.hpp"

#include <string>
#include <string_view>

namespace xcapctl {

inline constexpr std::size_t screenWidth = 80;

enum class Tone { Plain, Heading, Faint, Good, Warning, Bad };

struct Style {
    bool colour = false;

    /// Colour on a terminal, unless NO_COLOR is set or the terminal is dumb.
    static Style ofStandardOutput();

    [[nodiscard]] std::string paint(Tone tone, std::string_view text) const;
};

/// In columns: a Chinese character takes two, and a combining accent none.
std::size_t widthOf(std::string_view text);

/// With spaces up to `width`, and at least one.
std::string padded(std::string_view text, std::size_t width);

/// Indented lines that fit the screen. A longer word stays whole, so that a URI can be copied.
std::string wrapped(std::string_view text, std::size_t indent);

/// Text of several lines, made safe. With colour, it is painted as a diff.
std::string printableLines(std::string_view content, Style diffStyle = {});

/// To standard output. Throws Failed if it cannot be written.
void print(std::string_view text);

/// A message as standard error shows it: after the program's name, and made safe for a terminal.
std::string errorText(std::string_view message);
void printError(std::string_view message);

/// One line of ASCII, so that it is safe for a terminal too.
std::string jsonText(const Json& value);

/// The object that --json prints for a failure.
Json errorObject(const Failure& failure);

} // namespace xcapctl
