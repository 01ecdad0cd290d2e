#include "common/output.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cstdio>

namespace xcapsim {
namespace {

std::string dumpReplacingBadUtf8(const Json& value) {
    return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// C0, DEL and C1 become \u escapes. The text is valid UTF-8, where C1 is C2 80 to C2 9F.
std::string escapeControls(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        const auto byte = static_cast<unsigned char>(c);
        const bool isC1 = byte < 0xA0 && escaped.ends_with('\xC2');
        if (isC1) {
            escaped.pop_back();
        }
        escaped += isC1 || byte < 0x20 || byte == 0x7F ? fmt::format("\\u{:04x}", byte) : std::string(1, c);
    }
    return escaped;
}

/// Turns JSON's \b, \f, \n, \r and \t back into the characters.
std::string undoShortEscapes(std::string_view json) {
    constexpr std::string_view letters = "bfnrt";
    constexpr std::string_view controls = "\b\f\n\r\t";
    std::string text;
    bool inEscape = false;
    for (const char c : json) {
        if (const auto index = letters.find(c); inEscape && index != std::string_view::npos) {
            text.back() = controls[index];
        } else {
            text += c;
        }
        inEscape = !inEscape && c == '\\';
    }
    return text;
}

} // namespace

std::string jsonLine(const Json& value) {
    return escapeControls(undoShortEscapes(dumpReplacingBadUtf8(value)));
}

std::string validUtf8(std::string_view text) {
    return Json::parse(dumpReplacingBadUtf8(text)).get<std::string>();
}

std::string printable(std::string_view text) {
    return escapeControls(validUtf8(text));
}

void printLine(std::string_view line) {
    // One call, because stdio locks the stream for each.
    const auto whole = std::string(line) + '\n';
    std::fwrite(whole.data(), 1, whole.size(), stdout);
    std::fflush(stdout);
}

} // namespace xcapsim
