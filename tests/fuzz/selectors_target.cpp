#include "base/bytes.hpp"
#include "http/message.hpp"
#include "targets.hpp"
#include "text/text.hpp"
#include "xcap/selector.hpp"

namespace xcapclient::fuzz {
namespace {

std::string withoutEscapes(std::string_view escaped) {
    std::string result;
    while (!escaped.empty()) {
        const auto byte = escaped.front() == '%' ? fromHex(escaped.substr(1, 2)) : std::nullopt;
        require(escaped.front() != '%' || (byte && byte->size() == 1), "every % starts an escape");
        result += byte ? asText(*byte) : escaped.substr(0, 1);
        escaped.remove_prefix(byte ? 3 : 1);
    }
    return result;
}

/// Whatever the server has named its nodes, a selector has one step for each, and its id reads back (RFC 4825 6.3).
void selectEach(xcap::Selector selector, const xml::Node& element, std::size_t depth) {
    selector.child(element);
    const auto id = element.attribute("id");
    const auto suffix = (id ? selector.withId(*id) : selector.at(1)).suffix();
    require(http::isVisibleAscii(suffix) && suffix.find_first_of("#\"<>[]\\^`{|}") == std::string::npos,
            "a selector fits into a URI");
    const auto halves = text::split(suffix, '?');
    const auto steps = text::split(halves.front(), '/');
    require(halves.size() <= 2 && steps.size() == depth + 2, "no text adds a step or a query");
    if (id) {
        const auto step = withoutEscapes(steps.back());
        const auto predicate = step.substr(step.find("[@") + 2);
        const auto parsed = xml::parse("<a " + predicate.substr(0, predicate.size() - 1) + "/>");
        require(parsed.root.attribute("id") == id, "the id reads back");
    }
    for (const auto& child : element.children) {
        if (child.isElement()) {
            selectEach(selector, child, depth + 1);
        }
    }
}

} // namespace

bool selectors(std::string_view input) {
    require(withoutEscapes(xcap::escape(input, ":@+")) == input, "escaping loses nothing");
    accepts({ErrorCode::InvalidArgs}, [input] {
        const auto suffix = xcap::Selector::parse(input, "simservs", {{"cp", "urn:p"}}).suffix();
        require(suffix.empty() || (http::isVisibleAscii(suffix) && suffix.find('#') == std::string::npos),
                "a typed selector fits into a URI");
    });
    xml::Document document;
    if (!accepts({ErrorCode::BadResponse}, [&] { document = xml::parse(input); })) {
        return false;
    }
    selectEach(xcap::Selector("urn:s"), document.root, 1);
    return true;
}

} // namespace xcapclient::fuzz
