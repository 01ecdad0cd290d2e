#include "harness/services.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace harness {
namespace {

constexpr const char* diversion = "communication-diversion";
constexpr const char* incomingBarring = "incoming-communication-barring";
constexpr const char* outgoingBarring = "outgoing-communication-barring";

std::string rulesOfAnyMedia(const Service& service) {
    auto xpath = fmt::format("{}/cp:ruleset/cp:rule[count(cp:conditions/*[not(self::ss:rule-deactivated or "
                             "self::ss:media)]) = {}]",
                             service.path(), service.conditions.size());
    for (const auto& condition : service.conditions) {
        xpath += fmt::format("[cp:conditions[{}]]", condition);
    }
    return xpath;
}

/// What, under an active service element, makes the service do something.
std::string effectOf(const Service& service) {
    if (!service.hasRules()) {
        return service.path() + "[not(normalize-space(ss:default-behaviour) = 'presentation-not-restricted')]";
    }
    return fmt::format("{}[not(cp:conditions//ss:rule-deactivated)]/cp:actions/{}", service.rules(),
                       service.bars() ? "ss:allow[normalize-space() = 'false' or normalize-space() = '0']"
                                      : "ss:forward-to/ss:target[normalize-space()]");
}

} // namespace

std::string Service::rules() const {
    return rulesOfAnyMedia(*this) + "[not(cp:conditions/ss:media[normalize-space() != 'audio'])]";
}

std::string Service::ownNodes() const {
    return hasRules() ? rulesOfAnyMedia(*this) : path();
}

const std::vector<Service>& allServices() {
    static const std::vector<Service> services{
        {"oip", "originating-identity-presentation"},
        {"oir", "originating-identity-presentation-restriction"},
        {"tip", "terminating-identity-presentation"},
        {"tir", "terminating-identity-presentation-restriction"},
        {"cw", "communication-waiting"},
        {"cfu", diversion, {}, {"tel:+15555550101"}},
        {"cfb", diversion, {"ss:busy"}, {"tel:+15555550102"}},
        {"cfnr", diversion, {"ss:no-answer"}, {"tel:+15555550103"}},
        {"cfnrc", diversion, {"ss:not-reachable"}, {"tel:+15555550104"}},
        {"cfnl", diversion, {"ss:not-registered"}, {"sip:voicemail@example.org"}},
        {"icb", incomingBarring},
        {"icb-roaming", incomingBarring, {"ss:roaming"}},
        {"acr", incomingBarring, {"ss:anonymous"}},
        // A rule with the list, or the second half of a pair, whose first half allows those on the list.
        {"icb-except",
         incomingBarring,
         {"cp:identity/cp:many or ocp:other-identity"},
         {"tel:+15555550105", "sip:friend@example.org"}},
        {"icb-from", incomingBarring, {"cp:identity/cp:one"}, {"tel:+15555550106", "sip:pest@example.org"}},
        {"ocb", outgoingBarring},
        {"ocb-intl", outgoingBarring, {"ss:international"}},
        {"ocb-intl-exhc", outgoingBarring, {"ss:international-exHC"}},
        {"ocb-intl-roaming", outgoingBarring, {"ss:roaming", "ss:international-exHC or ss:international"}},
    };
    return services;
}

const Service& service(const std::string& name) {
    const auto found = std::ranges::find(allServices(), name, &Service::name);
    if (found == allServices().end()) {
        throw std::invalid_argument("no service is called " + name);
    }
    return *found;
}

testing::AssertionResult isActive(const Document& document, const std::string& name) {
    const auto& wanted = service(name);
    const bool switchedOff =
        document.has(wanted.path() + "[normalize-space(@active) = 'false' or normalize-space(@active) = '0']");
    const bool active = !switchedOff && document.has(effectOf(wanted));
    return testing::AssertionResult(active) << name << (active ? " is" : " is not") << " active in:\n"
                                            << document.text();
}

Words activeServices(const Document& document) {
    Words names;
    for (const auto& each : allServices()) {
        if (isActive(document, each.name)) {
            names.push_back(each.name);
        }
    }
    return names;
}

std::string targetOf(const Document& document, const std::string& name) {
    return document.value(service(name).rules() + "/cp:actions/ss:forward-to/ss:target");
}

} // namespace harness
