#include "at/modem_lines.hpp"

#include "basics.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace xcapctl::at {
namespace {

/// TS 27.005 3.4 and 4.1. In text mode, +CDS has its whole report on one line.
bool isMessageHeader(const ModemLine& line) {
    constexpr std::array<std::string_view, 4> headers{"+CMT:", "+CMGR:", "+CMGL:", "+CBM:"};
    return std::ranges::any_of(headers, [&line](std::string_view header) { return line.startsWith(header); });
}

} // namespace

bool ModemLine::startsWith(std::string_view start) const {
    return kind == Kind::Text && text::startsWithIgnoringCase(text, start);
}

bool ModemLine::isFinal() const {
    return digits() == "0" || digits() == "4" || startsWith("+CME ERROR:") || startsWith("+CMS ERROR:") ||
           startsWith("COMMAND NOT SUPPORT"); // Huawei's ERROR
}

bool ModemLine::endsDialling() const {
    return startsWith("CONNECT ") || (!digits().empty() && text != "RING");
}

std::string_view ModemLine::digits() const {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> codes{{{"OK", "0"},
                                                                                  {"CONNECT", "1"},
                                                                                  {"RING", "2"},
                                                                                  {"NO CARRIER", "3"},
                                                                                  {"ERROR", "4"},
                                                                                  {"NO DIALTONE", "6"},
                                                                                  {"BUSY", "7"},
                                                                                  {"NO ANSWER", "8"}}};
    for (const auto& [words, number] : codes) {
        if (kind == Kind::Text && text == words) {
            return number;
        }
    }
    return {};
}

void ModemLines::add(std::string_view bytes) {
    unread_ += bytes;
}

std::optional<ModemLine> ModemLines::take() {
    constexpr std::size_t longest = 65536; // what is longer is cut into lines of this size
    while (true) {
        // A UART that wakes up sends zero bytes, and another reader of the port may have left half a line end.
        unread_.erase(0, unread_.find_first_not_of(std::string_view("\0\n", 2)));
        if (blanks_ > 0 && unread_.starts_with("> ")) {
            unread_.erase(0, 2);
            return ModemLine{ModemLine::Kind::Prompt, "> ", std::exchange(blanks_, 0)};
        }
        const auto end = unread_.find("\r\n");
        if (end == std::string::npos && unread_.size() < longest) {
            return std::nullopt;
        }
        auto text = unread_.substr(0, std::min(end, longest));
        unread_.erase(0, text.size() + (text.size() == end ? 2 : 0));
        text.erase(text.find_last_not_of('\r') + 1); // an echo has its own
        const auto kind = std::exchange(afterHeader_, false) ? ModemLine::Kind::Message : ModemLine::Kind::Text;
        if (text.empty()) {
            ++blanks_;
            continue;
        }
        ModemLine line{kind, std::move(text), std::exchange(blanks_, 0)};
        afterHeader_ = isMessageHeader(line);
        return line;
    }
}

} // namespace xcapctl::at
