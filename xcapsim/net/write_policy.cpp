#include "net/write_policy.hpp"

#include "net/barring_policy.hpp"
#include "net/condition_policy.hpp"
#include "net/rule_shapes.hpp"
#include "net/rules.hpp"
#include "net/target_policy.hpp"
#include "net/xcap_error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace xcapsim {
namespace {

/// What the write addresses, as in the names of the quirks only-document, only-rule and so on.
std::string_view formOf(const XcapUri& uri) {
    if (!uri.node) {
        return "document";
    }
    if (uri.isAttribute()) {
        return "attribute";
    }
    const auto& steps = uri.node->steps;
    if (steps.back().name && steps.back().name->local == "conditions") {
        return "conditions";
    }
    return steps.size() == 2 ? "service" : steps.size() == 4 ? "rule" : "other";
}

/// The id of the rule that holds the element, or is the element; empty outside rules.
std::string ruleIdAround(const xmlNode* element) {
    for (; element->type == XML_ELEMENT_NODE; element = element->parent) {
        if (xml::is(element, xml::policyNs, "rule")) {
            return xml::attribute(element, {"", "id"}).value_or("");
        }
    }
    return "";
}

void requireNoNewRule(const xml::Document& before, const xml::Document& after) {
    std::set<std::string> ids;
    for (const auto* rule : xml::descendants(before.root(), xml::policyNs, "rule")) {
        ids.insert(ruleIdAround(rule));
    }
    for (const auto* rule : xml::descendants(after.root(), xml::policyNs, "rule")) {
        if (!ids.contains(ruleIdAround(rule))) {
            throw conflict(Conflict::ConstraintFailure, "The rule is not provisioned");
        }
    }
}

/// 409, or the status of the quirk refuse-with.
HttpError operatorsRefusal(std::string_view phrase, std::string_view quirk, const Switches& switches) {
    const auto status = switches.number("refuse-with", 400).value_or(409);
    return status == 409
               ? conflict(Conflict::ConstraintFailure, phrase)
               : HttpError(validStatus(status), fmt::format("the quirk {} is on", quirk)).asProtocolError(false);
}

void requireReadOnlyRulesKept(const xml::Document& old, const xml::Document& changed, std::string_view suffix,
                              const Switches& switches) {
    // With the documents swapped, these are the rules that the write changes or removes.
    for (const auto* rule : writtenElements(changed, old, xml::policyNs, "rule")) {
        if (idOfRule(rule).ends_with(suffix)) {
            throw operatorsRefusal("The rule is read-only", "read-only-rules", switches);
        }
    }
}

std::multiset<std::pair<std::string, std::string>> serviceNames(const xml::Document& document) {
    std::multiset<std::pair<std::string, std::string>> names;
    for (const auto* service : xml::children(document.root())) {
        const auto name = xml::nameOf(service);
        names.emplace(name.ns, name.local);
    }
    return names;
}

void requireMediaNamed(const xml::Document& before, const xml::Document& after) {
    for (const auto* rule : writtenElements(before, after, xml::policyNs, "rule")) {
        if (firstBelow(xml::child(rule, xml::policyNs, "conditions"), "media") == nullptr) {
            throw conflict(Conflict::ConstraintFailure, "The rule must name its media");
        }
    }
}

void moveToEnd(xmlNode* element) {
    auto* parent = element->parent;
    xmlUnlinkNode(element);
    xmlAddChild(parent, element);
}

bool addDefaultFlags(const std::vector<xmlNode*>& forwardings) {
    for (auto* forwarding : forwardings) {
        auto* target = xml::child(forwarding, xml::simservsNs, "target");
        if (target != nullptr && xml::child(forwarding, xml::simservsNs, "notify-caller") == nullptr) {
            xmlAddNextSibling(
                target, xmlNewDocNode(target->doc, forwarding->ns, xml::chars("notify-caller"), xml::chars("true")));
        }
    }
    return !forwardings.empty();
}

} // namespace

std::vector<xmlNode*> writtenElements(const xml::Document& before, const xml::Document& after, std::string_view ns,
                                      std::string_view local) {
    std::set<std::pair<std::string, std::string>> old;
    for (const auto* element : xml::descendants(before.root(), ns, local)) {
        old.emplace(ruleIdAround(element), xml::canonicalForm(element));
    }
    auto elements = xml::descendants(after.root(), ns, local);
    std::erase_if(elements, [&old](const xmlNode* node) {
        return old.contains({ruleIdAround(node), xml::canonicalForm(node)});
    });
    return elements;
}

std::optional<HttpError> refusalOfForm(const XcapUri& uri, const Switches& switches) {
    for (const std::string_view form : {"document", "service", "rule", "conditions", "attribute"}) {
        if (const auto quirk = fmt::format("only-{}", form); switches.on(quirk) && form != formOf(uri)) {
            return operatorsRefusal("", quirk, switches);
        }
    }
    return std::nullopt;
}

void requireAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches) {
    if (const auto phrase = switches.value("phrase")) {
        throw conflict(Conflict::ConstraintFailure,
                       phrase->empty() ? "Änderung nicht möglich – 変更できません" : *phrase);
    }
    if (switches.on("fixed-services") && serviceNames(before) != serviceNames(after)) {
        throw conflict(Conflict::ConstraintFailure, "A service cannot be added or removed");
    }
    if (const auto suffix = switches.value("read-only-rules")) {
        requireReadOnlyRulesKept(before, after, suffix->empty() ? fallbackSuffix : std::string_view(*suffix), switches);
    }
    if (switches.on("needs-media")) {
        requireMediaNamed(before, after);
    }
    if (switches.on("no-new-rules")) {
        requireNoNewRule(before, after);
    }
    requireConditionsAcceptable(before, after, switches);
    if (switches.on("timer-refused") && !writtenElements(before, after, xml::simservsNs, "NoReplyTimer").empty()) {
        throw conflict(Conflict::ConstraintFailure, "The no-reply timer cannot be set");
    }
    requireTargetsAcceptable(before, after, switches);
}

bool alterWrite(const xml::Document& before, xml::Document& after, const XcapUri& uri, const std::string& homeDomain,
                Switches& switches) {
    bool touched =
        switches.on("default-flags") && addDefaultFlags(writtenElements(before, after, xml::simservsNs, "forward-to"));
    touched = alterConditions(before, after, switches) || touched;
    touched = alterTargets(before, after, homeDomain, switches) || touched;
    touched = alterBarring(before, after, switches) || touched;
    if (switches.on("reorder-rules") && formOf(uri) == "rule" && uri.node->element(after) != nullptr) {
        auto* rule = uri.node->element(after);
        moveToEnd(rule);
        // Left in front, the voicemail rule would take the user's calls.
        if (auto* fallback = switches.on("fallback-rules") ? fallbackOf(rule) : nullptr) {
            moveToEnd(fallback);
        }
        touched = true;
    }
    if (switches.consume("reverse-rules")) {
        for (const auto* ruleset : writtenElements(before, after, xml::policyNs, "ruleset")) {
            const auto rules = xml::children(ruleset);
            std::for_each(rules.rbegin(), rules.rend(), moveToEnd);
            touched = true;
        }
    }
    return touched;
}

} // namespace xcapsim
