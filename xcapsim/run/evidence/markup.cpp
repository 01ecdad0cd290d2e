#include "run/evidence/markup.hpp"

#include "common/output.hpp"

#include <fmt/format.h>

namespace xcapsim::run::evidence {
namespace {

/// The code point at the start of valid UTF-8 if it takes three bytes, and else 0.
unsigned threeByteCharacter(std::string_view text) {
    const auto byte = [text](std::size_t at) { return unsigned{static_cast<unsigned char>(text[at])}; };
    return (byte(0) & 0xF0U) == 0xE0U ? (byte(0) & 0xFU) << 12U | (byte(1) & 0x3FU) << 6U | (byte(2) & 0x3FU) : 0;
}

void appendEscaped(std::string& markup, std::string_view text) {
    for (; !text.empty(); text.remove_prefix(1)) {
        const auto code = threeByteCharacter(text);
        const bool turnsWriting = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
        if (turnsWriting || code >= 0xFFFE) { // XML cannot hold U+FFFE and U+FFFF
            markup += fmt::format("\\u{:04x}", code);
            text.remove_prefix(2);
        } else if (const char c = text.front(); c == '&' || c == '<' || c == '>' || c == '"') {
            markup += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : "&quot;";
        } else {
            markup += c;
        }
    }
}

} // namespace

std::string escaped(std::string_view text) {
    std::string markup;
    for (auto end = text.find_first_of("\n\t"); end != std::string_view::npos; end = text.find_first_of("\n\t")) {
        const bool crlf = end > 0 && text.substr(end - 1, 2) == "\r\n";
        appendEscaped(markup, printable(text.substr(0, crlf ? end - 1 : end)));
        markup += text[end];
        text.remove_prefix(end + 1);
    }
    appendEscaped(markup, printable(text));
    return markup;
}

} // namespace xcapsim::run::evidence
