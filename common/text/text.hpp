#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Small string helpers, for the library and the programs.
namespace xcapclient::text {

/// Without ASCII white space at either end.
std::string_view trim(std::string_view text);

/// ASCII letters only.
std::string lower(std::string_view text);
bool equalsIgnoringCase(std::string_view left, std::string_view right);
bool startsWithIgnoringCase(std::string_view text, std::string_view prefix);

/// Empty parts are kept; an empty text has one part.
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(std::span<const std::string> parts, std::string_view separator);
/// Appends `entry`, unless the list has it.
void addOnce(std::vector<std::string>& list, std::string_view entry);

/// One or more of 0 to 9, and nothing else.
bool isDigits(std::string_view text);

/// Digits only, no sign, no padding.
std::optional<unsigned> parseUnsigned(std::string_view text);
/// yes, true, on, 1, or their opposites, in any letter case.
std::optional<bool> parseYesOrNo(std::string_view text);

/// Takes one character off the front of `text`, which must not be empty. On invalid UTF-8: one byte, and no value.
std::optional<char32_t> takeCodePoint(std::string_view& text);
void appendUtf8(std::string& text, char32_t codePoint);
bool isUtf8(std::string_view text);
/// The 66 code points that Unicode never assigns. sd-bus refuses them.
bool isNoncharacter(char32_t character);

/// What D-Bus and JSON can carry: invalid bytes, zero bytes and noncharacters become U+FFFD.
std::string wellFormed(std::string_view text);

/// One line that is safe for a terminal or a log: control characters, direction overrides and invalid bytes are
/// spelt out as \xNN or \uNNNN.
std::string printable(std::string_view text);

/// For quoting foreign text in a message: at most `limit` bytes of it, cut between characters, then "...".
std::string excerpt(std::string_view text, std::size_t limit = 80);

/// The candidate that `word` most likely misspells, if any is close.
std::optional<std::string_view> nearest(std::string_view word, std::span<const std::string_view> candidates);
/// `did you mean "..."?` where one is, else `otherwise`.
std::string suggestion(std::string_view word, std::span<const std::string_view> candidates, std::string_view otherwise);

} // namespace xcapclient::text
