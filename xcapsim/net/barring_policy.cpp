#include "net/barring_policy.hpp"

#include "net/rules.hpp"
#include "net/write_policy.hpp"

#include <algorithm>
#include <set>

namespace xcapsim {
namespace {

bool dropAllow(const xml::Document& before, xml::Document& after) {
    bool touched = false;
    for (const auto* rule : writtenElements(before, after, xml::policyNs, "rule")) {
        if (auto* allow = firstBelow(rule, "allow")) {
            xml::erase(allow);
            touched = true;
        }
    }
    return touched;
}

/// The live rules with allow false. None where the service is missing or inactive.
std::vector<xmlNode*> rulesThatBar(const xml::Document& document, std::string_view serviceName) {
    const auto* service = xml::child(document.root(), xml::simservsNs, serviceName);
    if (service == nullptr || xml::parseBoolean(xml::attribute(service, {"", "active"}).value_or("")) == false) {
        return {};
    }
    auto rules = rulesBelow(service);
    std::erase_if(rules, [](const xmlNode* rule) {
        const auto* allow = firstBelow(rule, "allow");
        return isDeactivated(rule) || allow == nullptr || xml::parseBoolean(xml::ownText(allow)).value_or(true);
    });
    return rules;
}

bool deactivateEarlierBarring(const xml::Document& before, xml::Document& after, std::string_view serviceName) {
    std::set<std::string> earlier;
    for (const auto* rule : rulesThatBar(before, serviceName)) {
        earlier.insert(idOfRule(rule));
    }
    const auto barredBefore = [&earlier](const xmlNode* rule) { return earlier.contains(idOfRule(rule)); };
    const auto rules = rulesThatBar(after, serviceName);
    if (std::ranges::all_of(rules, barredBefore)) {
        return false;
    }
    bool touched = false;
    for (auto* rule : rules) {
        // A rule for other identities is half of an allow list. The other half allows, and so is not among these.
        if (barredBefore(rule) && xml::descendants(rule, xml::omaPolicyNs, "other-identity").empty()) {
            deactivateRule(rule);
            touched = true;
        }
    }
    return touched;
}

} // namespace

bool alterBarring(const xml::Document& before, xml::Document& after, const Switches& switches) {
    // First, so that the rules which the server itself deactivates keep their allow.
    bool touched = switches.on("drop-allow") && dropAllow(before, after);
    if (switches.on("exclusive-barring")) {
        for (const auto* service : {"incoming-communication-barring", "outgoing-communication-barring"}) {
            touched = deactivateEarlierBarring(before, after, service) || touched;
        }
    }
    return touched;
}

} // namespace xcapsim
