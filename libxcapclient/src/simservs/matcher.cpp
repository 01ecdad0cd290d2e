#include "simservs/matcher.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::simservs {

Matcher::Matcher(const Section& section, const Scenario& scenario, std::optional<std::string> party, Time time)
    : section_(section), scenario_(scenario), party_(std::move(party)), time_(time), named_(isNamedByAnyRule()) {}

/// Servers may differ in whether a deactivated rule still names someone.
Truth Matcher::isNamedByAnyRule() const {
    auto any = Truth::No;
    for (const auto& rule : section_.rules) {
        for (const auto& identity : rule.identityConditions) {
            any = std::max(
                any, std::min(identity.holdsFor(party_, rule.country), rule.deactivated ? Truth::Maybe : Truth::Yes));
        }
    }
    return any;
}

bool Matcher::holds(Condition condition) const {
    const bool international = scenario_.international || (scenario_.toHomeCountry && scenario_.roaming);
    switch (condition) {
    case Condition::Busy:
        return scenario_.when == Unanswered::Busy;
    case Condition::NoAnswer:
        return scenario_.when == Unanswered::NoAnswer;
    case Condition::NotReachable:
        return scenario_.when == Unanswered::NotReachable;
    case Condition::NotRegistered:
        return scenario_.when == Unanswered::NotRegistered;
    case Condition::Anonymous:
        return scenario_.anonymous;
    case Condition::InternationalExHc:
        return international && !scenario_.toHomeCountry;
    case Condition::International:
        return international;
    default:
        return scenario_.roaming;
    }
}

Match Matcher::match(const Rule& rule) const {
    Match result{truthOf(section_.live(rule) && !rule.otherMedia && (!rule.video || scenario_.video))};
    const auto require = [&result](Truth truth, std::string_view doubt = {}) {
        result.truth = std::min(result.truth, truth);
        if (truth == Truth::Maybe) {
            result.doubt = doubt;
        }
    };
    for (std::size_t index = 0; index < conditionNames.size(); ++index) {
        const auto condition = static_cast<Condition>(index);
        require(truthOf(!rule.conditions.has(condition) || holds(condition)));
    }
    const std::string_view aboutParty = party_ ? "how the network spells the other party" : "who the other party is";
    for (const auto& identity : rule.identityConditions) {
        require(identity.holdsFor(party_, rule.country), aboutParty);
    }
    if (rule.conditions.has(Condition::OtherIdentity)) {
        require(negation(named_), aboutParty);
    }
    if (rule.validity) {
        require(rule.validity->holdsAt(time_), "the network's time zone, since its times name none");
    }
    for (const auto& name : rule.unknownConditions) {
        require(Truth::Maybe, fmt::format("its condition <{}>", text::excerpt(name)));
    }
    return result;
}

} // namespace xcapclient::simservs
