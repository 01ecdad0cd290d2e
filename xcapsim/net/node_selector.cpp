#include "net/node_selector.hpp"

#include "net/http_message.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>

namespace xcapsim {
namespace {

using PrefixBindings = std::map<std::string, std::string>;

/// Takes the data of one XPointer part, up to its closing parenthesis. A circumflex escapes `(`, `)` and itself.
std::string takePointerData(std::string_view& query) {
    std::string data;
    int depth = 1;
    for (std::size_t at = 0; at < query.size(); ++at) {
        if (query[at] == '^' && at + 1 < query.size()) {
            ++at;
        } else if (query[at] == '(') {
            ++depth;
        } else if (query[at] == ')' && --depth == 0) {
            query = trim(query.substr(at + 1));
            return data;
        }
        data += query[at];
    }
    throw HttpError(400, "the query lacks a closing parenthesis");
}

/// RFC 4825 6.4: the query is an XPointer, of which only the xmlns() parts count.
PrefixBindings parseBindings(std::string_view query) {
    PrefixBindings bindings{{"xml", std::string(xml::builtInNs)}};
    while (!query.empty()) {
        const auto open = query.find('(');
        const std::string scheme(query.substr(0, open));
        if (open == std::string_view::npos || !xml::isNcName(scheme.substr(scheme.find(':') + 1))) {
            throw HttpError(400, "the query is not a row of xmlns(PREFIX=NAMESPACE) with nothing between them");
        }
        query.remove_prefix(open + 1);
        const auto data = takePointerData(query);
        if (scheme != "xmlns") {
            continue;
        }
        const auto equals = data.find('=');
        const std::string prefix(trim(std::string_view(data).substr(0, equals)));
        if (equals == std::string::npos || !xml::isNcName(prefix)) {
            throw HttpError(400, fmt::format("xmlns({}) does not bind a prefix", data));
        }
        bindings[prefix] = trim(std::string_view(data).substr(equals + 1));
    }
    return bindings;
}

class SelectorParser {
public:
    SelectorParser(std::string_view text, PrefixBindings bindings, std::string_view defaultNs)
        : rest_(text), bindings_(std::move(bindings)), defaultNs_(defaultNs) {}

    NodeSelector parse() {
        NodeSelector selector;
        selector.steps.push_back(step());
        while (selector.kind == NodeSelector::Kind::Element && take("/")) {
            if (take("@")) {
                selector.kind = NodeSelector::Kind::Attribute;
                selector.attribute = expand(until("/"), "");
            } else if (take("namespace::*")) {
                selector.kind = NodeSelector::Kind::Namespaces;
            } else {
                selector.steps.push_back(step());
            }
        }
        require(rest_.empty(), "its end");
        return selector;
    }

private:
    SelectorStep step() {
        SelectorStep parsed;
        if (!take("*")) {
            const auto name = until("/[");
            parsed.name = expand(name, defaultNs_);
            parsed.prefix = name.find(':') == std::string_view::npos ? "" : name.substr(0, name.find(':'));
        }
        if (!rest_.starts_with("[@") && take("[")) {
            parsed.position = position();
            require(take("]"), "]");
        }
        if (take("[@")) {
            parsed.attribute = expand(until("="), "");
            require(take("="), "=");
            parsed.value = attributeValue();
            require(take("]"), "]");
        }
        return parsed;
    }

    std::size_t position() {
        std::size_t number = 0;
        const auto [end, error] = std::from_chars(rest_.begin(), rest_.end(), number);
        require(error == std::errc(), "a position or an attribute test");
        rest_ = {end, rest_.end()};
        return number;
    }

    std::string attributeValue() {
        require(rest_.starts_with('"') || rest_.starts_with('\''), "a value in quotes");
        const auto quoted = rest_.substr(0, rest_.find(rest_.front(), 1) + 1);
        try {
            auto value = xml::parseAttributeValue(quoted);
            rest_.remove_prefix(quoted.size());
            return value;
        } catch (const xml::ParseError& error) {
            throw HttpError(400, fmt::format("a value in the node selector is not valid XML: {}", error.what()));
        }
    }

    xml::Name expand(std::string_view qualified, std::string_view defaultNs) const {
        const auto colon = qualified.find(':');
        xml::Name name{std::string(defaultNs), std::string(qualified.substr(colon + 1))};
        if (!xml::isNcName(name.local)) {
            throw HttpError(400, fmt::format("'{}' in the node selector is not a name", qualified));
        }
        if (colon != std::string_view::npos) {
            const auto bound = bindings_.find(std::string(qualified.substr(0, colon)));
            if (bound == bindings_.end()) {
                throw HttpError(400,
                                fmt::format("the prefix of {} is not bound by an xmlns() in the query", qualified));
            }
            name.ns = bound->second;
        }
        return name;
    }

    bool take(std::string_view expected) {
        const bool found = rest_.starts_with(expected);
        rest_.remove_prefix(found ? expected.size() : 0);
        return found;
    }

    std::string_view until(std::string_view stops) {
        const auto taken = rest_.substr(0, rest_.find_first_of(stops));
        rest_.remove_prefix(taken.size());
        return taken;
    }

    void require(bool found, std::string_view expected) const {
        if (!found) {
            throw HttpError(400, fmt::format("the node selector has '{}' in place of {}", rest_, expected));
        }
    }

    std::string_view rest_;
    PrefixBindings bindings_;
    std::string_view defaultNs_;
};

} // namespace

std::vector<xmlNode*> SelectorStep::candidates(const xmlNode* parent) const {
    auto elements = xml::children(parent);
    std::erase_if(elements, [this](const xmlNode* node) {
        if (name && match != Match::Namespace) {
            return xml::view(node->name) != name->local ||
                   (match == Match::Prefix && xml::prefixOf(node->ns) != prefix);
        }
        return name && !xml::is(node, name->ns, name->local);
    });
    return elements;
}

xmlNode* SelectorStep::select(const xmlNode* parent) const {
    auto elements = candidates(parent);
    if (position) {
        if (*position == 0 || *position > elements.size()) {
            return nullptr;
        }
        elements = {elements[*position - 1]};
    }
    if (attribute) {
        std::erase_if(elements, [this](const xmlNode* node) { return xml::attribute(node, *attribute) != value; });
    }
    return elements.size() == 1 ? elements.front() : nullptr;
}

NodeSelector NodeSelector::parse(std::string_view selector, std::string_view query, std::string_view defaultNs) {
    return SelectorParser(selector, parseBindings(query), defaultNs).parse();
}

xmlNode* NodeSelector::element(const xml::Document& document) const {
    return steps.back().select(parent(document));
}

xmlNode* NodeSelector::parent(const xml::Document& document) const {
    auto* node = document.top();
    for (std::size_t index = 0; index + 1 < steps.size(); ++index) {
        node = steps[index].select(node);
    }
    return node;
}

} // namespace xcapsim
