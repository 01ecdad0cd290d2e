#pragma once

#include "services/table.hpp"
#include "simservs/conditions.hpp"
#include "xml/xml.hpp"

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <xcapclient/service.hpp>

namespace xcapclient::simservs {

/// Small changes to a document's nodes. Each leaves alone what already has the wanted value, spells new elements with
/// the server's prefixes and namespaces, and puts them where the schema does.
class Builder {
public:
    /// Takes the prefixes from `root`, and from `element` where the document has it.
    Builder(const xml::Node& root, Element element);

    /// The service element, created if it is missing.
    xml::Node& element(xml::Node& root) const;
    xml::Node& ruleset(xml::Node& element) const;
    /// The children of the service's ruleset, which Rule::position counts. What holds them is created if it is missing.
    std::vector<xml::Node>& rules(xml::Node& root) const { return ruleset(element(root)).children; }

    /// A rule without an action. An identity condition starts with an empty list.
    [[nodiscard]] xml::Node rule(std::string_view id, Conditions conditions, std::span<const Media> media) const;

    void addValidity(xml::Node& rule, const Period& period) const;
    /// With those of `source`. A timer that stands among them stays.
    void replaceConditions(xml::Node& rule, xml::Node source) const;

    void setDeactivated(xml::Node& rule) const;
    static void clearDeactivated(xml::Node& rule);

    void setTarget(xml::Node& rule, std::string_view target) const;
    void setFlag(xml::Node& rule, std::string_view flag, bool value) const;
    void setAllow(xml::Node& rule, bool allow) const;
    /// Replaces the list of cp:one, or of cp:except where the rule has cp:many.
    void setList(xml::Node& rule, std::span<const std::string> identities) const;
    /// Switches the rule off, and leaves nobody on its list.
    void emptyList(xml::Node& rule) const;
    /// Turns "all but the list" into "the list", which is left empty.
    static void dropMany(xml::Node& rule);

    void setRuleTimer(xml::Node& rule, unsigned seconds) const;
    void setElementTimer(xml::Node& element, unsigned seconds) const;
    void setBehaviour(xml::Node& element, std::string_view behaviour) const;

private:
    [[nodiscard]] xml::Node make(xml::Name name) const;
    /// The child of that name. A new one goes after the last of `predecessors`, or first.
    xml::Node& child(xml::Node& parent, xml::Name name, std::span<const xml::Name> predecessors = {}) const;
    xml::Node& actions(xml::Node& rule) const;

    Element element_;
    std::string simservsPrefix_;
    std::string policyPrefix_;
    std::string omaPrefix_;
    /// By local name, an empty element as the document has it: in the service element, or else anywhere.
    std::map<std::string, xml::Node, std::less<>> models_;
};

/// Where a new service element goes: last, but before `extensions`.
xml::Node& insertElement(xml::Node& root, xml::Node element);

/// The NoReplyTimer inside a rule, where a server keeps it there.
xml::Node* ruleTimer(xml::Node& rule);

} // namespace xcapclient::simservs
