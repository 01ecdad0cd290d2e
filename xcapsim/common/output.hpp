#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <string_view>

namespace xcapsim {

/// Members keep the order in which they were added.
using Json = nlohmann::ordered_json;

/// On one line. Bytes that are not UTF-8 become U+FFFD, and every control character a \u escape.
std::string jsonLine(const Json& value);

/// The text with U+FFFD in place of bytes that are not UTF-8.
std::string validUtf8(std::string_view text);

/// The text with control characters and broken UTF-8 replaced, so that a peer cannot write to the user's terminal.
std::string printable(std::string_view text);

/// Writes a line to standard output and flushes it. Lines from several threads do not mix.
void printLine(std::string_view line);

} // namespace xcapsim
