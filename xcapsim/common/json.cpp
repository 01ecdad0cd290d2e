#include "common/json.hpp"

#include <cstdio>
#include <fmt/core.h>

namespace xcapsim {
namespace {

constexpr std::string_view replacementCharacter = "\xEF\xBF\xBD";

/// RFC 3629 clause 4: the length of the first character, or 0 where it is ill-formed.
std::size_t characterLength(std::string_view text) {
    const auto byte = [text](std::size_t i) { return i < text.size() ? static_cast<unsigned char>(text[i]) : 0; };
    const int lead = byte(0);
    if (lead < 0x80) {
        return 1;
    }
    const int low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const int high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (lead < 0xC2 || lead > 0xF4 || byte(1) < low || byte(1) > high) {
        return 0;
    }
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (std::size_t i = 2; i < length; ++i) {
        if ((byte(i) & 0xC0) != 0x80) {
            return 0;
        }
    }
    return length;
}

/// Control characters (C0, DEL and C1) become \u escapes, and each of `special` gets a backslash.
std::string escapeText(std::string_view text, std::string_view special) {
    std::string escaped;
    while (!text.empty()) {
        const auto character = text.substr(0, characterLength(text));
        text.remove_prefix(character.empty() ? 1 : character.size());
        if (character.empty()) {
            escaped += replacementCharacter;
            continue;
        }
        const auto last = static_cast<unsigned char>(character.back());
        if (last < 0x20 || last == 0x7F || (character[0] == '\xC2' && last < 0xA0)) {
            escaped += fmt::format("\\u{:04x}", last);
            continue;
        }
        if (special.find(character) != std::string_view::npos) {
            escaped += '\\';
        }
        escaped += character;
    }
    return escaped;
}

std::string jsonString(std::string_view text) {
    return '"' + escapeText(text, "\"\\") + '"';
}

template <typename Item, typename Encode>
std::string jsonArray(const std::vector<Item>& items, Encode encode) {
    std::string list;
    for (const auto& item : items) {
        list += (list.empty() ? "" : ",") + encode(item);
    }
    return "[" + list + "]";
}

} // namespace

Json& Json::add(std::string_view key, std::string_view value) {
    return addEncoded(key, jsonString(value));
}

Json& Json::add(std::string_view key, const std::vector<std::string>& values) {
    return addEncoded(key, jsonArray(values, jsonString));
}

Json& Json::add(std::string_view key, const std::vector<Json>& objects) {
    return addEncoded(key, jsonArray(objects, [](const Json& object) { return object.text(); }));
}

Json& Json::addEncoded(std::string_view key, std::string_view value) {
    members_ += fmt::format("{}{}:{}", members_.empty() ? "" : ",", jsonString(key), value);
    return *this;
}

void printLine(std::string_view line) {
    // One call, because stdio locks the stream for each.
    const auto whole = std::string(line) + '\n';
    std::fwrite(whole.data(), 1, whole.size(), stdout);
    std::fflush(stdout);
}

std::string printable(std::string_view text) {
    return escapeText(text, "");
}

} // namespace xcapsim
