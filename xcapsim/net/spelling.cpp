#include "net/spelling.hpp"

#include "common/bytes.hpp"

#include <fmt/format.h>
#include <map>
#include <utility>

namespace xcapsim {
namespace {

constexpr std::string_view decoyComment = "<!-- <rule-deactivated/> -->";

/// Namespaces by prefix.
using Bindings = std::map<std::string, std::string>;

/// Only such a byte is a whole character. A char is unsigned on ARM, so its sign does not tell.
bool isVisibleAscii(char c) {
    return c > ' ' && c <= '~';
}

class Speller {
public:
    explicit Speller(const Spelling& spelling) : spelling_(spelling) {}

    std::string content(const xmlNode* parent, const Bindings& scope) const {
        std::string text;
        for (auto* node = parent->children; node != nullptr; node = node->next) {
            if (node->type == XML_ELEMENT_NODE) {
                text += std::string(spelling_.comments ? decoyComment : "") + element(node, scope);
            } else if (const auto other = xml::serialise(node); !spelling_.comments || other != decoyComment) {
                // Drop the decoy comments that a client has written back, or they would pile up.
                text += other;
            }
        }
        return text;
    }

private:
    std::string prefixOf(const xmlNode* node) const {
        return spelling_.prefix ? spelling_.prefix(node) : std::string(xml::prefixOf(node->ns));
    }

    void collectBindings(const xmlNode* node, Bindings& bindings, bool deep) const {
        if (const auto prefix = prefixOf(node); !prefix.empty() || bindings.empty() || !xml::nameOf(node).ns.empty()) {
            bindings.emplace(prefix, xml::nameOf(node).ns);
        }
        for (const auto* property = node->properties; property != nullptr; property = property->next) {
            if (property->ns != nullptr) {
                bindings.emplace(xml::view(property->ns->prefix), xml::view(property->ns->href));
            }
        }
        for (const auto* child : deep ? xml::children(node) : std::vector<xmlNode*>()) {
            collectBindings(child, bindings, true);
        }
    }

    std::string declarations(const xmlNode* node, Bindings& scope) const {
        Bindings wanted;
        collectBindings(node, wanted,
                        spelling_.prefix && !spelling_.innerDeclarations && node->parent->type != XML_ELEMENT_NODE);
        for (const auto* ns = node->nsDef; ns != nullptr && !spelling_.prefix; ns = ns->next) {
            wanted.emplace(xml::view(ns->prefix), xml::view(ns->href));
        }
        std::string text;
        for (const auto& [prefix, uri] : wanted) {
            if (std::exchange(scope[prefix], uri) != uri && (prefix.empty() || prefix != spelling_.undeclared)) {
                text += xml::declaration(prefix, uri);
            }
        }
        return text;
    }

    std::string escaped(std::string_view value) const {
        std::string text;
        for (const char c : value) {
            const bool must = c == '&' || c == '<' || c == '>' || c == '"' || (c > 0 && c < ' ');
            const bool may = spelling_.characterReferences && isVisibleAscii(c);
            text += !must && !may ? std::string(1, c)
                    : c % 2 == 0  ? fmt::format("&#{};", int{c})
                                  : fmt::format("&#x{:X};", int{c});
        }
        return text;
    }

    std::string attributes(const xmlNode* node) const {
        std::string text;
        for (const auto* property = node->properties; property != nullptr; property = property->next) {
            const auto name = xml::qualified(xml::prefixOf(property->ns), property->name);
            auto value = xml::attribute(node, xml::nameOf(property)).value_or("");
            if (spelling_.padding && name == "active") {
                value = fmt::format(" {} ", trim(value));
            }
            text += fmt::format(" {}=\"{}\"", name, escaped(value));
        }
        return text;
    }

    /// Splits the text after its first character, to catch a client that reads only the first text node.
    std::string value(const xmlNode* node, std::string text) const {
        // XML Schema strips white space round booleans, numbers and URIs, but not round strings.
        const auto [ns, name] = xml::nameOf(node);
        const bool padded =
            spelling_.padding && ns == xml::simservsNs &&
            (name == "target" || name == "allow" || name == "NoReplyTimer" || name.starts_with("notify-"));
        text = padded ? std::string(trim(text)) : text;
        const std::size_t cut = isVisibleAscii(text.front()) ? 1 : 0;
        const auto rest = text.substr(cut);
        const bool inSection =
            spelling_.cdata && rest.find("]]>") == std::string::npos && rest.find('\r') == std::string::npos;
        return fmt::format("{0}{1}{2}{3}{0}", padded ? "\n\t " : "", escaped(text.substr(0, cut)),
                           spelling_.comments ? decoyComment : "",
                           inSection ? "<![CDATA[" + rest + "]]>" : escaped(rest));
    }

    std::string element(const xmlNode* node, Bindings scope) const {
        const auto name = xml::qualified(prefixOf(node), node->name);
        const auto start = name + declarations(node, scope) + attributes(node);
        const auto text = xml::ownText(node);
        const auto inner =
            xml::children(node).empty() && !trim(text).empty() ? value(node, text) : content(node, scope);
        return inner.empty() ? fmt::format("<{}/>", start) : fmt::format("<{}>{}</{}>", start, inner, name);
    }

    const Spelling& spelling_;
};

} // namespace

std::string spell(const xml::Document& document, const Spelling& spelling) {
    const Bindings builtIn{{"xml", std::string(xml::builtInNs)}};
    return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n",
                       Speller(spelling).content(document.top(), builtIn));
}

} // namespace xcapsim
