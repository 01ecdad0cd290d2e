#include "text/text.hpp"
#include "xml/scope.hpp"
#include "xml/xml.hpp"

#include <array>
#include <tinyxml2.h>

namespace xcapclient::xml {
namespace {

constexpr std::string_view specialInText = "&<>\r";
constexpr std::string_view specialInAttribute = "&<>\r\"\n\t";

/// Not left to tinyxml2, which writes white space raw: a parser turns a raw CR into LF, and in an attribute all raw
/// white space into spaces (XML 1.0, 2.11 and 3.3.3).
std::string escaped(std::string_view content, std::string_view special) {
    constexpr std::array references{"&amp;", "&lt;", "&gt;", "&#13;", "&quot;", "&#10;", "&#9;"};
    std::string out;
    for (const char byte : content) {
        const auto index = special.find(byte);
        out += index == std::string_view::npos ? std::string_view(&byte, 1) : references.at(index);
    }
    return out;
}

class Printer : public tinyxml2::XMLPrinter {
public:
    explicit Printer(bool compact) : XMLPrinter(nullptr, compact) {
        XMLPrinter::VisitEnter(tinyxml2::XMLDocument(/*processEntities=*/false));
    }

    void attribute(const std::string& name, std::string_view value) {
        PushAttribute(name.c_str(), escaped(value, specialInAttribute).c_str());
    }

    void leaf(Node::Kind kind, const std::string& content) {
        if (kind == Node::Kind::Comment) {
            PushComment(content.c_str());
        } else if (kind == Node::Kind::Instruction) {
            PushDeclaration(content.c_str());
        } else if (!content.empty()) {
            PushText(escaped(content, specialInText).c_str());
        }
    }

private:
    void PrintSpace(int depth) override { Print("%*s", 2 * depth, ""); }
};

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
void printExactly(Printer& printer, const Node& node, Scope& scope, Prefixes inherited = {}) {
    if (!node.isElement()) {
        printer.leaf(node.kind, node.value);
        return;
    }
    auto needed = prefixesUsedBy(node);
    needed.merge(inherited);

    scope.enter();
    printer.OpenElement(node.value.c_str(), /*compactMode=*/true);
    for (const auto& attribute : node.attributes) {
        std::string_view value = attribute.value;
        if (const auto prefix = declaredPrefix(attribute.name)) {
            const auto use = needed.find(*prefix);
            value = use == needed.end() ? value : use->second.uri();
            scope.bind(*prefix, Namespace(value));
        }
        printer.attribute(attribute.name, value);
    }
    for (const auto& [prefix, space] : needed) {
        const auto* bound = scope.find(prefix);
        if ((bound == nullptr ? std::string_view() : bound->uri()) != space.uri()) {
            printer.attribute(prefix.empty() ? "xmlns" : "xmlns:" + std::string(prefix), space.uri());
            scope.bind(prefix, space);
        }
    }
    for (const auto& child : node.children) {
        printExactly(printer, child, scope);
    }
    printer.CloseElement(/*compactMode=*/true);
    scope.leave();
}

void printIndented(Printer& printer, const Node& node) {
    if (!node.isElement()) {
        printer.leaf(node.kind, node.kind == Node::Kind::Text ? std::string(text::trim(node.value)) : node.value);
        return;
    }
    printer.OpenElement(node.value.c_str());
    for (const auto& attribute : node.attributes) {
        printer.attribute(attribute.name, attribute.value);
    }
    for (const auto& child : node.children) {
        printIndented(printer, child);
    }
    printer.CloseElement();
}

} // namespace

std::string serialise(const Node& element) {
    Scope scope;
    Prefixes undeclared;
    findUndeclared(element, scope, undeclared);
    Printer printer(/*compact=*/true);
    printExactly(printer, element, scope, std::move(undeclared));
    return printer.CStr();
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
    Printer printer(/*compact=*/false);
    printIndented(printer, element);
    return printer.CStr();
}

std::string quoted(std::string_view content) {
    return '"' + escaped(content, specialInAttribute) + '"';
}

bool isCharacterData(std::string_view content) {
    while (!content.empty()) {
        // XML 1.0, production 2. Surrogates are not valid UTF-8.
        const auto code = text::takeCodePoint(content).value_or(0);
        if ((code < ' ' && code != '\t' && code != '\n' && code != '\r') || code == 0xFFFE || code == 0xFFFF) {
            return false;
        }
    }
    return true;
}

} // namespace xcapclient::xml
