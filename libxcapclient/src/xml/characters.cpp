#include "xml/characters.hpp"

#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <fmt/core.h>
#include <xcapclient/error.hpp>

namespace xcapclient::xml {
namespace {

struct CharacterRange {
    char32_t first;
    char32_t last;
};

// Productions 2, 4 and 4a.
// clang-format off
constexpr std::array<CharacterRange, 5> allowedCharacters{{
    {0x20, 0xD7FF}, {0x9, 0xA}, {0xD, 0xD}, {0xE000, 0xFFFD}, {0x10000, 0x10FFFF}}};
constexpr std::array<CharacterRange, 16> nameStarts{{
    {'a', 'z'}, {'A', 'Z'}, {':', ':'}, {'_', '_'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D},
    {0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF},
    {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}}};
constexpr std::array<CharacterRange, 5> nameContinuations{{
    {'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}};
// clang-format on

bool isWithin(std::span<const CharacterRange> ranges, char32_t character) {
    return std::ranges::any_of(ranges, [&](auto range) { return character >= range.first && character <= range.last; });
}

/// `content` from its first invalid byte or forbidden character on.
std::string_view fromForbidden(std::string_view content) {
    while (!content.empty()) {
        if (content.front() >= ' ' && content.front() <= '~') {
            content.remove_prefix(1);
            continue;
        }
        auto rest = content;
        if (!isWithin(allowedCharacters, text::takeCodePoint(rest).value_or(0))) {
            break;
        }
        content = rest;
    }
    return content;
}

/// What stands between '&' and ';'.
std::optional<char32_t> referencedCharacter(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, char32_t>, 5> entities{
        {{"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}}};
    for (const auto& [entity, character] : entities) {
        if (name == entity) {
            return character;
        }
    }
    if (!name.starts_with('#')) {
        return std::nullopt;
    }
    const bool hexadecimal = name.starts_with("#x");
    name.remove_prefix(hexadecimal ? 2 : 1);
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), value, hexadecimal ? 16 : 10);
    if (error != std::errc() || end != name.data() + name.size() || !isWithin(allowedCharacters, value)) {
        return std::nullopt;
    }
    return value;
}

} // namespace

void throwIllFormed(std::size_t line, std::string_view cause) {
    throw Error(ErrorCode::BadResponse, fmt::format("the XML is not well-formed at line {}: {}", line, cause));
}

void throwOverLimit(std::size_t line, std::size_t limit, std::string_view what) {
    throw Error(ErrorCode::BadResponse, fmt::format("the XML passes the limit of {} {} at line {}", limit, what, line));
}

std::size_t countLineEnds(std::string_view content) {
    return static_cast<std::size_t>(std::ranges::count(content, '\n'));
}

bool isCharacterData(std::string_view content) {
    return fromForbidden(content).empty();
}

void checkCharacters(std::string_view content) {
    auto rest = fromForbidden(content);
    if (rest.empty()) {
        return;
    }
    const auto line = 1 + countLineEnds(content.substr(0, content.size() - rest.size()));
    const auto byte = static_cast<unsigned char>(rest.front());
    if (const auto character = text::takeCodePoint(rest)) {
        throwIllFormed(line, fmt::format("the character U+{:04X} is not allowed", std::uint32_t{*character}));
    }
    throwIllFormed(line, fmt::format("the byte 0x{:02X} is not valid UTF-8", byte));
}

std::size_t nameLength(std::string_view content) {
    std::size_t length = 0;
    for (auto rest = content; !rest.empty(); length = content.size() - rest.size()) {
        const auto character = text::takeCodePoint(rest).value_or(0);
        if (!isWithin(nameStarts, character) && (length == 0 || !isWithin(nameContinuations, character))) {
            break;
        }
    }
    return length;
}

std::string decodeReferences(std::string_view content, std::size_t line) {
    std::string result;
    std::size_t done = 0;
    for (auto start = content.find('&'); start != std::string_view::npos; start = content.find('&', done)) {
        const auto end = content.find(';', start);
        const auto character = end == std::string_view::npos
                                   ? std::nullopt
                                   : referencedCharacter(content.substr(start + 1, end - start - 1));
        if (!character) {
            // The text is not quoted, since a URI may hold a password.
            throwIllFormed(line + countLineEnds(content.substr(0, start)),
                           "an '&' starts neither a predefined entity nor a reference to an allowed character");
        }
        result += content.substr(done, start - done);
        text::appendUtf8(result, *character);
        done = end + 1;
    }
    result += content.substr(done);
    return result;
}

} // namespace xcapclient::xml
