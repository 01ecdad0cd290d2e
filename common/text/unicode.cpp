#include "text/text.hpp"

#include <array>

namespace xcapclient::text {
namespace {

constexpr char32_t replacementCharacter = 0xFFFD;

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
    const auto lead = static_cast<unsigned char>(text.front());
    text.remove_prefix(1);
    if (lead < 0x80) {
        return lead;
    }
    const std::size_t following = lead >= 0xF0 ? 3 : (lead >= 0xE0 ? 2 : 1);
    if (lead < 0xC0 || lead > 0xF4 || text.size() < following) {
        return std::nullopt;
    }
    char32_t value = lead & (0x3FU >> following);
    for (const char byte : text.substr(0, following)) {
        if (!isContinuation(byte)) {
            return std::nullopt;
        }
        value = (value << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    constexpr std::array<char32_t, 3> shortest{0x80, 0x800, 0x10000};
    if (value < shortest[following - 1] || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) {
        return std::nullopt;
    }
    text.remove_prefix(following);
    return value;
}

void appendUtf8(std::string& text, char32_t codePoint) {
    if (codePoint < 0x80) {
        text += static_cast<char>(codePoint);
        return;
    }
    unsigned following = codePoint >= 0x10000 ? 3 : (codePoint >= 0x800 ? 2 : 1);
    text += static_cast<char>((0xFF80U >> following) | (codePoint >> (6 * following)));
    while (following-- > 0) {
        text += static_cast<char>(0x80U | ((codePoint >> (6 * following)) & 0x3FU));
    }
}

bool isUtf8(std::string_view text) {
    while (!text.empty()) {
        if (!takeCodePoint(text)) {
            return false;
        }
    }
    return true;
}

bool isNoncharacter(char32_t character) {
    return (character >= 0xFDD0 && character <= 0xFDEF) || (character & 0xFFFEU) == 0xFFFEU;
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
