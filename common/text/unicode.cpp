#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <unictype.h>
#include <unistr.h>

namespace xcapclient::text {
namespace {

constexpr char32_t replacementCharacter = 0xFFFD;

const std::uint8_t* unitsOf(std::string_view text) {
    return reinterpret_cast<const std::uint8_t*>(text.data());
}

bool isContinuation(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

/// C0 and C1 controls, and what breaks or reorders a line.
bool steersTheDisplay(char32_t character) {
    return character < 0x20 || (character >= 0x7F && character <= 0x9F) ||
           (character >= 0x2028 && character <= 0x202E) || (character >= 0x2066 && character <= 0x2069);
}

void appendEscape(std::string& text, char32_t value) {
    const bool wide = value > 0xFF;
    text += wide ? "\\u" : "\\x";
    for (unsigned shift = wide ? 16 : 8; shift > 0; shift -= 4) {
        text += "0123456789abcdef"[(value >> (shift - 4)) & 0xFU];
    }
}

} // namespace

std::optional<char32_t> takeCodePoint(std::string_view& text) {
    ucs4_t character = 0;
    const int length = u8_mbtoucr(&character, unitsOf(text), text.size());
    text.remove_prefix(length > 0 ? static_cast<std::size_t>(length) : 1);
    return length > 0 ? std::optional<char32_t>(character) : std::nullopt;
}

void appendUtf8(std::string& text, char32_t codePoint) {
    std::array<std::uint8_t, 4> units{};
    const int length = u8_uctomb(units.data(), codePoint, units.size());
    text.append(reinterpret_cast<const char*>(units.data()), static_cast<std::size_t>(std::max(length, 0)));
}

bool isUtf8(std::string_view text) {
    return u8_check(unitsOf(text), text.size()) == nullptr;
}

bool isNoncharacter(char32_t character) {
    return uc_is_property_not_a_character(character);
}

std::string wellFormed(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto character = takeCodePoint(text).value_or(replacementCharacter);
        appendUtf8(result, character == 0 || isNoncharacter(character) ? replacementCharacter : character);
    }
    return result;
}

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto lead = static_cast<unsigned char>(text.front());
        const auto character = takeCodePoint(text);
        if (!character || steersTheDisplay(*character)) {
            appendEscape(result, character.value_or(lead));
        } else {
            appendUtf8(result, isNoncharacter(*character) ? replacementCharacter : *character);
        }
    }
    return result;
}

std::string excerpt(std::string_view text, std::size_t limit) {
    if (text.size() <= limit) {
        return std::string(text);
    }
    while (limit > 0 && isContinuation(text[limit])) {
        --limit;
    }
    return std::string(text.substr(0, limit)) + "...";
}

} // namespace xcapclient::text
