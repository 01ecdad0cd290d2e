#include "effects.hpp"

#include "common/bytes.hpp"
#include "net/wrong_namespace.hpp"
#include "net/xml.hpp"

#include <algorithm>

namespace quirks {
namespace {

namespace xml = xcapsim::xml;

std::string textOf(const xmlNode* element) {
    return element == nullptr ? "" : std::string(xcapsim::trim(xml::ownText(element)));
}

std::string idOf(const xmlNode* element) {
    return xml::attribute(element, {"", "id"}).value_or("");
}

Rule readRule(const xmlNode* element, bool serviceActive) {
    Rule rule{.id = idOf(element)};
    bool deactivated = false;
    std::set<std::string> conditions;
    for (const auto* condition : xml::children(xml::child(element, xml::policyNs, "conditions"))) {
        if (xml::is(condition, xml::simservsNs, "rule-deactivated")) {
            deactivated = true;
        } else if (xml::is(condition, xml::simservsNs, "media")) {
            rule.media.insert(textOf(condition));
        } else if (xml::is(condition, xml::policyNs, "identity")) {
            const bool many = xml::child(condition, xml::policyNs, "many") != nullptr;
            conditions.insert(many ? "many" : "one");
            for (const auto* party : xml::descendants(condition, xml::policyNs, many ? "except" : "one")) {
                rule.parties += partyOf(idOf(party));
            }
        } else if (xml::is(condition, xml::policyNs, "validity")) {
            conditions.insert("validity");
            rule.from = textOf(xml::child(condition, xml::policyNs, "from")).substr(0, 19);
            rule.until = textOf(xml::child(condition, xml::policyNs, "until")).substr(0, 19);
        } else if (!xml::is(condition, xml::simservsNs, "NoReplyTimer")) {
            const auto name = xml::nameOf(condition);
            conditions.insert(name.ns == xml::simservsNs ? name.local : name.ns + name.local);
        }
    }
    for (const auto& condition : conditions) {
        rule.conditions += (rule.conditions.empty() ? "" : " ") + condition;
    }
    const auto* actions = xml::child(element, xml::policyNs, "actions");
    const auto target =
        textOf(xml::child(xml::child(actions, xml::simservsNs, "forward-to"), xml::simservsNs, "target"));
    rule.parties += partyOf(target);
    rule.allow = textOf(xml::child(actions, xml::simservsNs, "allow"));
    rule.inEffect = serviceActive && !deactivated && (!target.empty() || rule.allow == "false");
    rule.allowsAll = !deactivated && rule.conditions.empty() && rule.allow == "true";
    return rule;
}

/// What a rule is depends on the others with its conditions.
void compareRules(std::vector<Rule>& rules, bool forwarding) {
    for (auto rule = rules.begin(); rule != rules.end(); ++rule) {
        const auto isForVoice = [rule](const Rule& other) {
            return other.conditions == rule->conditions && !other.media.contains("video");
        };
        const auto isAlike = [rule](const Rule& other) {
            return other.conditions == rule->conditions && other.media == rule->media;
        };
        rule->video =
            rule->media.contains("video") && (!rule->media.contains("audio") || std::ranges::any_of(rules, isForVoice));
        rule->allowsAll = rule->allowsAll && !rule->video;
        rule->fallback = forwarding && rule->until.empty() && std::any_of(rules.begin(), rule, isAlike);
    }
}

void collectForeign(const xmlNode* element, std::string place, std::multiset<std::string>& foreign) {
    const auto [ns, local] = xml::nameOf(element);
    place += "/" + local + idOf(element);
    if (ns != xml::simservsNs && ns != xml::policyNs && ns != xml::omaPolicyNs) {
        foreign.insert(place + " " + ns + " " + xml::ownText(element));
    }
    for (const auto* property = element->properties; property != nullptr; property = property->next) {
        if (property->ns != nullptr) {
            const xml::Name name{std::string(xml::view(property->ns->href)), std::string(xml::view(property->name))};
            foreign.insert(place + "/@" + name.local + " " + name.ns + " " +
                           xml::attribute(element, name).value_or(""));
        }
    }
    for (const auto* child : xml::children(element)) {
        collectForeign(child, place, foreign);
    }
}

} // namespace

std::string partyOf(std::string_view uri) {
    if (!uri.starts_with("tel:") && uri.find(':') != std::string_view::npos && !uri.ends_with(";user=phone")) {
        return std::string(uri);
    }
    std::string digits(uri.substr(0, uri.find_first_of("@;")));
    std::erase_if(digits, [](char c) { return c < '0' || c > '9'; });
    return digits.starts_with('0') ? "1" + digits.substr(1) : digits;
}

Effects::Effects(const std::string& document) {
    const xml::Document tree(document);
    xcapsim::correctNamespaces(tree.root());
    collectForeign(tree.root(), "", foreign);
    for (const auto* element : xml::children(tree.root())) {
        auto& service = services[xml::nameOf(element).local];
        const bool active = xcapsim::trim(xml::attribute(element, {"", "active"}).value_or("true")) == "true";
        const auto* ruleset = xml::child(element, xml::policyNs, "ruleset");
        service.on = active && ruleset == nullptr &&
                     textOf(xml::child(element, xml::simservsNs, "default-behaviour")) != "presentation-not-restricted";
        for (const auto* rule : xml::children(ruleset)) {
            service.rules.push_back(readRule(rule, active));
        }
        compareRules(service.rules, xml::nameOf(element).local == "communication-diversion");
        // TS 24.611 4.9.1: one matching rule that allows a call outweighs all that bar it.
        if (std::ranges::any_of(service.rules, &Rule::allowsAll)) {
            std::ranges::for_each(service.rules, [](Rule& rule) { rule.inEffect = false; });
        }
        for (const auto* timer : xml::descendants(element, xml::simservsNs, "NoReplyTimer")) {
            service.timers.insert(textOf(timer));
        }
    }
}

} // namespace quirks
