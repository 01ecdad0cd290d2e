#include "text/text.hpp"
#include "xml/characters.hpp"
#include "xml/encoding.hpp"
#include "xml/scan.hpp"
#include "xml/scope.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <set>
#include <tinyxml2.h>

namespace xcapclient::xml {
namespace {

/// A namespace name is written once, but compared at every node that uses it.
constexpr std::size_t maximumNamespaceLength = 2048;

template <typename Source>
std::size_t lineOf(const Source& source) {
    return static_cast<std::size_t>(source.GetLineNum());
}

void checkQualifiedName(std::string_view name, std::size_t line) {
    const auto local = localOf(name);
    if (name.starts_with(':') || nameLength(local) == 0 || local.find(':') != std::string_view::npos) {
        throwIllFormed(line, fmt::format("\"{}\" is not a valid qualified name", text::excerpt(name)));
    }
}

/// XML 1.0, 3.3.3: white space that is written as such becomes a space; a reference to it stays what it is.
std::string attributeValue(const tinyxml2::XMLAttribute& source) {
    std::string raw = source.Value();
    std::ranges::replace(raw, '\n', ' ');
    std::ranges::replace(raw, '\t', ' ');
    return decodeReferences(raw, lineOf(source));
}

/// Joins tinyxml2's elements with the leaves that the scan set aside, and resolves the prefixes.
class TreeBuilder {
public:
    TreeBuilder(std::deque<Node>& leaves, const std::vector<Binding>& assumed) : leaves_(leaves) {
        scope_.bind("", Namespace());
        for (const auto& binding : assumed) {
            scope_.bind(binding.prefix, Namespace(binding.uri));
        }
    }

    Node build(const tinyxml2::XMLElement& source) {
        Node node{.value = source.Name()};
        const auto line = lineOf(source);
        checkQualifiedName(node.value, line);
        scope_.enter();
        for (const auto* attribute = source.FirstAttribute(); attribute != nullptr; attribute = attribute->Next()) {
            checkQualifiedName(attribute->Name(), lineOf(*attribute));
            node.attributes.push_back({attribute->Name(), attributeValue(*attribute)});
            if (const auto prefix = declaredPrefix(attribute->Name())) {
                declare(*prefix, node.attributes.back().value, lineOf(*attribute));
            }
        }
        node.space = resolve(node.prefix(), line);
        resolveAttributes(node, line);
        for (const auto* child = source.FirstChild(); child != nullptr; child = child->NextSibling()) {
            node.children.push_back(child->ToElement() != nullptr ? build(*child->ToElement()) : takeLeaf());
        }
        scope_.leave();
        return node;
    }

private:
    Node takeLeaf() {
        auto leaf = std::move(leaves_.at(0));
        leaves_.pop_front();
        return leaf;
    }

    // Namespaces in XML, section 3.
    void declare(std::string_view prefix, std::string_view uri, std::size_t line) {
        if (uri.size() > maximumNamespaceLength) {
            throwOverLimit(line, maximumNamespaceLength, "bytes in a namespace name");
        }
        if (prefix == "xmlns" || uri == xmlnsNamespace || (prefix == "xml") != (uri == xmlNamespace)) {
            throwIllFormed(line, "a reserved prefix or namespace is declared");
        }
        if (!prefix.empty() && uri.empty()) {
            throwIllFormed(line, fmt::format("the prefix \"{}\" is declared with no namespace", text::excerpt(prefix)));
        }
        scope_.bind(prefix, Namespace(uri));
    }

    [[nodiscard]] Namespace resolve(std::string_view prefix, std::size_t line) const {
        const auto* space = scope_.find(prefix);
        if (space == nullptr) {
            throwIllFormed(line, fmt::format("the prefix \"{}\" is not declared", text::excerpt(prefix)));
        }
        return *space;
    }

    // Namespaces in XML, 6.2 and 6.3.
    void resolveAttributes(Node& node, std::size_t line) const {
        std::set<std::pair<std::string_view, std::string_view>> seen;
        for (auto& attribute : node.attributes) {
            if (prefixOf(attribute.name).empty() || declaredPrefix(attribute.name)) {
                continue;
            }
            attribute.space = resolve(prefixOf(attribute.name), line);
            if (!seen.emplace(localOf(attribute.name), attribute.space.uri()).second) {
                throwIllFormed(line, "an attribute appears twice, under two prefixes");
            }
        }
    }

    std::deque<Node>& leaves_;
    Scope scope_;
};

/// After the scan, the first two are all that is left to go wrong.
std::string_view causeOf(tinyxml2::XMLError error) {
    switch (error) {
    case tinyxml2::XML_ERROR_MISMATCHED_ELEMENT:
        return "an element that starts there is closed by the end tag of another";
    case tinyxml2::XML_ERROR_PARSING_ATTRIBUTE:
        return "an attribute appears twice";
    default:
        return tinyxml2::XMLDocument::ErrorIDToName(error);
    }
}

} // namespace

Document parse(std::string_view bytes, const ParseOptions& options) {
    auto scanned = scan(decodeEntity(bytes, options.charset));
    tinyxml2::XMLDocument source(/*processEntities=*/false);
    if (const auto error = source.Parse(scanned.tags.data(), scanned.tags.size()); error != tinyxml2::XML_SUCCESS) {
        throwIllFormed(static_cast<std::size_t>(source.ErrorLineNum()), causeOf(error));
    }
    auto root = TreeBuilder(scanned.leaves, options.assumed).build(*source.RootElement());
    return {std::move(scanned.prolog), std::move(root), std::move(scanned.epilog)};
}

} // namespace xcapclient::xml
