#include "text/text.hpp"
#include "xml/scope.hpp"
#include "xml/xml.hpp"

#include <algorithm>

namespace xcapclient::xml {
namespace {

enum class Place { Text, Attribute };

/// A parser turns a raw CR into LF, and in an attribute all raw white space into spaces (XML 1.0, 2.11 and 3.3.3).
void appendEscaped(std::string& out, std::string_view content, Place place) {
    const bool inAttribute = place == Place::Attribute;
    for (const char byte : content) {
        switch (byte) {
        case '&':
            out += "&amp;";
            break;
        case '<':
            out += "&lt;";
            break;
        case '>':
            out += "&gt;";
            break;
        case '\r':
            out += "&#13;";
            break;
        case '"':
            out += inAttribute ? "&quot;" : "\"";
            break;
        case '\n':
            out += inAttribute ? "&#10;" : "\n";
            break;
        case '\t':
            out += inAttribute ? "&#9;" : "\t";
            break;
        default:
            out += byte;
        }
    }
}

void appendAttribute(std::string& out, std::string_view name, std::string_view value) {
    out.append(" ").append(name).append("=").append(xml::quoted(value));
}

void appendLeaf(std::string& out, const Node& node) {
    if (node.kind == Node::Kind::Comment) {
        out.append("<!--").append(node.value).append("-->");
    } else if (node.kind == Node::Kind::Instruction) {
        out.append("<?").append(node.value).append("?>");
    } else {
        appendEscaped(out, node.value, Place::Text);
    }
}

using Prefixes = std::map<std::string_view, Namespace>;

Prefixes prefixesUsedBy(const Node& element) {
    Prefixes used{{element.prefix(), element.space}};
    for (const auto& attribute : element.attributes) {
        if (!attribute.space.uri().empty()) {
            used.emplace(prefixOf(attribute.name), attribute.space);
        }
    }
    return used;
}

/// Collects the prefixes that are used where nothing declares them. The first use decides.
void findUndeclared(const Node& node, Scope& scope, Prefixes& undeclared) {
    if (!node.isElement()) {
        return;
    }
    scope.enter();
    for (const auto& attribute : node.attributes) {
        if (const auto prefix = declaredPrefix(attribute.name)) {
            scope.bind(*prefix, Namespace());
        }
    }
    for (const auto& binding : prefixesUsedBy(node)) {
        if (scope.find(binding.first) == nullptr) {
            undeclared.insert(binding);
        }
    }
    for (const auto& child : node.children) {
        findUndeclared(child, scope, undeclared);
    }
    scope.leave();
}

/// Each node keeps its namespace, even one that was moved to where its prefix means something else.
void appendNode(std::string& out, const Node& node, Scope& scope, Prefixes inherited = {}) {
    if (!node.isElement()) {
        appendLeaf(out, node);
        return;
    }
    auto needed = prefixesUsedBy(node);
    needed.merge(inherited);

    scope.enter();
    out.append("<").append(node.value);
    for (const auto& attribute : node.attributes) {
        std::string_view value = attribute.value;
        if (const auto prefix = declaredPrefix(attribute.name)) {
            const auto use = needed.find(*prefix);
            value = use == needed.end() ? value : use->second.uri();
            scope.bind(*prefix, Namespace(value));
        }
        appendAttribute(out, attribute.name, value);
    }
    for (const auto& [prefix, space] : needed) {
        const auto* bound = scope.find(prefix);
        if ((bound == nullptr ? std::string_view() : bound->uri()) != space.uri()) {
            appendAttribute(out, prefix.empty() ? "xmlns" : "xmlns:" + std::string(prefix), space.uri());
            scope.bind(prefix, space);
        }
    }
    if (node.children.empty()) {
        out += "/>";
    } else {
        out += '>';
        for (const auto& child : node.children) {
            appendNode(out, child, scope);
        }
        out.append("</").append(node.value).append(">");
    }
    scope.leave();
}

void appendIndented(std::string& out, const Node& node, std::size_t depth) {
    if (node.kind == Node::Kind::Text) {
        if (const auto content = text::trim(node.value); !content.empty()) {
            appendEscaped(out.append(2 * depth, ' '), content, Place::Text);
            out += '\n';
        }
        return;
    }
    out.append(2 * depth, ' ');
    if (!node.isElement()) {
        appendLeaf(out, node);
        out += '\n';
        return;
    }
    out.append("<").append(node.value);
    for (const auto& attribute : node.attributes) {
        appendAttribute(out, attribute.name, attribute.value);
    }
    if (std::ranges::any_of(node.children, [](const Node& child) { return child.kind != Node::Kind::Text; })) {
        out += ">\n";
        for (const auto& child : node.children) {
            appendIndented(out, child, depth + 1);
        }
        out.append(2 * depth, ' ');
    } else if (const auto content = node.text(); !content.empty()) {
        appendEscaped(out.append(">"), content, Place::Text);
    } else {
        out += "/>\n";
        return;
    }
    out.append("</").append(node.value).append(">\n");
}

} // namespace

std::string serialise(const Node& element) {
    Scope scope;
    Prefixes undeclared;
    findUndeclared(element, scope, undeclared);
    std::string out;
    appendNode(out, element, scope, std::move(undeclared));
    return out;
}

std::string serialise(const Document& document) {
    std::string out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    for (const auto& node : document.prolog) {
        out.append(serialise(node)).append("\n");
    }
    out.append(serialise(document.root)).append("\n");
    for (const auto& node : document.epilog) {
        out.append(serialise(node)).append("\n");
    }
    return out;
}

std::string indented(const Node& element) {
    std::string out;
    appendIndented(out, element, 0);
    return out;
}

std::string quoted(std::string_view content) {
    std::string out = "\"";
    appendEscaped(out, content, Place::Attribute);
    out += '"';
    return out;
}

} // namespace xcapclient::xml
