// Bodies are scanned, not parsed, so that what is wrong with one stays wrong.
#include "report/redactor.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <charconv>

namespace xcapclient::report {
namespace {

/// Elsewhere, "<" may start any text.
bool isXml(std::string_view body) {
    try {
        if (body.starts_with("<?xml") && text::isUtf8(body)) {
            body.remove_prefix(std::min(body.find('>') + 1, body.size())); // it may still say UTF-16
        }
        xml::parse(body, {{{"cp", "cp"}, {"ocp", "ocp"}, {"ss", "ss"}}});
        return true;
    } catch (const Error&) {
        return false;
    }
}

/// A number may be spelt in character references. Those for markup stay.
std::string withoutReferences(std::string_view text) {
    std::string plain;
    for (auto start = text.find("&#"); start != std::string_view::npos; start = text.find("&#")) {
        const bool isHex = text.substr(start + 2).starts_with('x');
        unsigned code = 0;
        const auto* end =
            std::from_chars(text.data() + start + (isHex ? 3 : 2), text.data() + text.size(), code, isHex ? 16 : 10)
                .ptr;
        plain += text.substr(0, start);
        const auto c = static_cast<char>(code >= ' ' && code < 0x7F ? code : 0xFF);
        plain += c == '<'    ? "&lt;"
                 : c == '&'  ? "&amp;"
                 : c == '"'  ? "&quot;"
                 : c == '\'' ? "&apos;"
                             : std::string(1, c);
        text.remove_prefix(static_cast<std::size_t>(end - text.data()));
        text.remove_prefix(text.starts_with(';') ? 1 : 0);
    }
    return plain += text;
}

/// Takes all up to `end` off `text`, and that too.
std::string_view takeUntil(std::string_view& text, std::string_view end) {
    const auto taken = text.substr(0, text.find(end));
    text.remove_prefix(std::min(text.size(), taken.size() + end.size()));
    return taken;
}

/// With its brackets. An attribute's value may hold a ">".
std::string_view takeTag(std::string_view& text) {
    auto end = text.find_first_of("\"'>");
    while (end != std::string_view::npos && text[end] != '>') {
        end = text.find(text[end], end + 1);
        end = end == std::string_view::npos ? end : text.find_first_of("\"'>", end + 1);
    }
    const auto tag = text.substr(0, end == std::string_view::npos ? end : end + 1);
    text.remove_prefix(tag.size());
    return tag;
}

} // namespace

std::string Redactor::tag(std::string_view text, bool isWellFormed) {
    // Any other processing instruction holds free text.
    const bool hasNames = isWellFormed && (!text.starts_with("<?") || text.starts_with("<?xml "));
    std::string shown;
    while (!text.empty()) {
        const auto names = text.substr(0, text.find_first_of("\"'"));
        shown += hasNames ? name(names) : scan(names, Kept::OwnWords);
        text.remove_prefix(names.size());
        if (!text.empty()) {
            const std::string quote(text.substr(0, 1));
            text.remove_prefix(1);
            const bool isClosed = text.find(quote) != std::string_view::npos;
            const auto value = withoutReferences(takeUntil(text, quote));
            const auto attribute = text::trim(names.substr(0, names.rfind('=')));
            const bool isNamespace = attribute.substr(attribute.find_last_of(" \t\r\n") + 1).starts_with("xmlns");
            shown += quote + (isNamespace ? name(value) : foreign(value)) + (isClosed ? quote : "");
        }
    }
    return shown;
}

std::string Redactor::markup(std::string_view body) {
    const bool isWellFormed = isXml(body);
    std::string shown;
    while (!body.empty()) {
        // A comment or a CDATA section may stand in the middle of a number, so the text around them is joined.
        std::string content;
        std::string comments;
        bool hasSection = false;
        while (!body.empty() && (!body.starts_with('<') || body.starts_with("<!--") || body.starts_with("<![CDATA["))) {
            if (body.starts_with("<!--")) {
                takeUntil(body, "-->");
                comments += "<!-- -->";
            } else if (body.starts_with('<')) {
                content += takeUntil(body, "]]>").substr(std::string_view("<![CDATA[").size());
                hasSection = true;
            } else {
                const auto text = body.substr(0, body.find('<'));
                content += withoutReferences(text);
                body.remove_prefix(text.size());
            }
        }
        shown += hasSection ? "<![CDATA[" + foreign(content) + "]]>" : foreign(content);
        shown += comments + tag(takeTag(body), isWellFormed);
    }
    return shown;
}

} // namespace xcapclient::report
