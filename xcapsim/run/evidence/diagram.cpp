#include "run/evidence/diagram.hpp"

#include "common/output.hpp"
#include "run/evidence/markup.hpp"
#include "run/report.hpp"

#include <fmt/format.h>

namespace xcapsim::run::evidence {
namespace {

constexpr int diagramWidth = 900;
constexpr int ueX = 130;
constexpr int bsfX = 470;
constexpr int xcapX = 810;
constexpr int headHeight = 34;
constexpr int rowHeight = 44;
constexpr int characterWidth = 7; // of the labels' fixed-width type, rounded up
constexpr std::size_t rowsInPicture = 16;

/// Without its middle, since the end of a selector says most.
std::string fitted(std::string_view label, int width) {
    auto text = printable(label);
    const auto room = static_cast<std::size_t>(width / characterWidth);
    if (text.size() <= room) {
        return text;
    }
    const auto startOfCharacter = [&text](std::size_t at) {
        while ((static_cast<unsigned char>(text[at]) & 0xC0U) == 0x80U) {
            --at;
        }
        return at;
    };
    return text.substr(0, startOfCharacter(room / 4)) + "…" +
           text.substr(startOfCharacter(text.size() - (room - room / 4 - 1)));
}

std::string lifeline(std::string_view name, int x, int height) {
    return fmt::format(R"(<path class="life" d="M{0} 24V{1}"/><rect class="party" x="{2}" y="1" width="110" )"
                       R"(height="23" rx="3"/><text class="name" x="{0}" y="17">{3}</text>)",
                       x, height, x - 55, name);
}

std::string arrow(int from, int to, int y, std::string_view label) {
    const bool isRequest = from < to;
    return fmt::format(R"(<path class="{}" d="M{} {}H{}"/><path class="tip" d="M{} {}l{} -3.5v7z"/>)"
                       R"(<text x="{}" y="{}">{}</text>)",
                       isRequest ? "request" : "response", from, y, to, to, y, isRequest ? -8 : 8, ueX + 12, y - 4,
                       escaped(fitted(label, xcapX - ueX - 24)));
}

std::string exchangeRow(const ExchangeRecord& exchange, int top, std::string_view anchor) {
    const int serverX = exchange.server == Server::Bsf ? bsfX : xcapX;
    const auto mark = exchange.mark ? severityName(*exchange.mark) : "";
    auto row = fmt::format(R"(<a href="#{}{}" class="{}"><rect class="row" y="{}" width="{}" height="{}"/>)", anchor,
                           exchange.number, mark, top, diagramWidth, rowHeight);
    row += fmt::format(R"(<text class="number" x="4" y="{0}">{1}</text><text class="time" x="36" y="{0}">{2}</text>)",
                       top + 20, exchange.number, exchange.time);
    row += arrow(ueX, serverX, top + 17, exchange.request.label);
    row += arrow(serverX, ueX, top + 36, exchange.response.label);
    if (exchange.mark) {
        row += fmt::format(R"(<text class="mark" x="{}" y="{}">◀ {}</text>)", xcapX + 8, top + 21, mark);
    }
    return row + "</a>\n";
}

} // namespace

std::string sequenceDiagram(std::span<const ExchangeRecord> exchanges, std::string_view anchor) {
    std::string svg;
    while (!exchanges.empty()) {
        const auto rows = exchanges.first(std::min(exchanges.size(), rowsInPicture));
        exchanges = exchanges.subspan(rows.size());
        const int height = headHeight + static_cast<int>(rows.size()) * rowHeight + 4;
        svg += fmt::format(R"(<svg viewBox="0 0 {} {}" aria-label="Sequence of exchanges {} to {}">)", diagramWidth,
                           height, rows.front().number, rows.back().number);
        svg += lifeline("UE", ueX, height) + lifeline("BSF", bsfX, height) + lifeline("XCAP server", xcapX, height);
        int top = headHeight;
        for (const auto& exchange : rows) {
            svg += exchangeRow(exchange, top, anchor);
            top += rowHeight;
        }
        svg += "</svg>\n";
    }
    return svg;
}

} // namespace xcapsim::run::evidence
