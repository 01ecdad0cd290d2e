#pragma once

#include "net/xml.hpp"

namespace xcapsim {

/// One step of an element selector: name[position][@attribute="value"].
struct SelectorStep {
    /// What counts besides the local name. Some servers wrongly look at the prefix, or at nothing.
    enum class Match { Namespace, Prefix, Nothing };

    std::optional<xml::Name> name; ///< none for `*`
    std::string prefix;
    Match match = Match::Namespace;
    std::optional<std::size_t> position;
    std::optional<xml::Name> attribute;
    std::string value;

    /// The children that have the step's name, whatever the predicates say.
    std::vector<xmlNode*> candidates(const xmlNode* parent) const;
    /// The one child that the step selects; null if there is none, or more than one (RFC 4825 6.3).
    xmlNode* select(const xmlNode* parent) const;
};

/// RFC 4825 6.3.
struct NodeSelector {
    enum class Kind { Element, Attribute, Namespaces };

    Kind kind = Kind::Element;
    std::vector<SelectorStep> steps; ///< never empty
    xml::Name attribute;             ///< for Kind::Attribute

    /// Selector and query are percent-decoded already. Refuses bad syntax and unbound prefixes with 400.
    static NodeSelector parse(std::string_view selector, std::string_view query, std::string_view defaultNs);

    /// The element that all steps lead to, or null.
    xmlNode* element(const xml::Document& document) const;
    /// The node that all steps but the last lead to, or null.
    xmlNode* parent(const xml::Document& document) const;
};

} // namespace xcapsim
