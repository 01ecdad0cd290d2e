#include "simservs/matcher.hpp"

#include "simservs/names.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::simservs {
namespace {

Truth truthOf(bool value) {
    return value ? Truth::Yes : Truth::No;
}

Truth negation(Truth truth) {
    return truth == Truth::Maybe ? truth : truthOf(truth == Truth::No);
}

} // namespace

Matcher::Matcher(const Section& section, const Scenario& scenario, std::optional<std::string> party)
    : section_(section), scenario_(scenario), party_(std::move(party)), named_(isNamedByAnyRule()) {}

/// Whether the `id` or the `domain` of a cp:one, cp:many or cp:except is the party's.
Truth Matcher::names(const xml::Node& entry) const {
    const auto id = entry.attribute(idAttribute);
    const auto domain = entry.attribute(domainAttribute);
    if (!id && !domain) {
        return truthOf(entry.is(cp("many")));
    }
    if (!party_) {
        return Truth::Maybe;
    }
    if (const auto uri = text::trim(id.value_or("")); isRespelling(uri, *party_)) {
        // Whether a local number is that international one depends on a dial plan.
        return dialledNumber(uri) == dialledNumber(*party_) ? Truth::Yes : Truth::Maybe;
    }
    const auto host = sipHost(*party_);
    if (domain && host.empty()) {
        return Truth::Maybe; // the network may know the number by a SIP URI too
    }
    return truthOf(domain && text::equalsIgnoringCase(text::trim(*domain), host));
}

Truth Matcher::isIn(const xml::Node& identity) const {
    auto any = Truth::No;
    for (const auto& entry : identity.children) {
        if (!entry.isElement() || entry.is(markerName)) {
            continue;
        }
        auto truth = entry.is(cp("one")) || entry.is(cp("many")) ? names(entry) : Truth::Maybe;
        for (const auto& exception : entry.children) {
            if (exception.is(cp("except"))) {
                truth = std::min(truth, negation(names(exception)));
            }
        }
        any = std::max(any, truth);
    }
    return any;
}

/// Servers may differ in whether a deactivated rule still names someone.
Truth Matcher::isNamedByAnyRule() const {
    auto any = Truth::No;
    for (const auto& rule : section_.rules) {
        const auto* conditions = section_.nodeOf(rule).child(cp("conditions"));
        if (const auto* identity = conditions != nullptr ? conditions->child(cp("identity")) : nullptr) {
            any = std::max(any, std::min(isIn(*identity), rule.deactivated ? Truth::Maybe : Truth::Yes));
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

Truth Matcher::holds(const xml::Node& condition) const {
    if (condition.is(timerName)) {
        return Truth::Yes;
    }
    if (condition.is(cp("identity"))) {
        return isIn(condition);
    }
    if (condition.is(otherIdentityName)) {
        return negation(named_);
    }
    if (condition.is(ss("media"))) {
        const auto media = text::lower(condition.text());
        return truthOf(media == "audio" || (media == "video" && scenario_.video));
    }
    const auto known = plainCondition(condition);
    return known ? truthOf(holds(*known)) : Truth::Maybe;
}

Match Matcher::match(const Rule& rule) const {
    Match result{truthOf(section_.live(rule))};
    const auto* conditions = section_.nodeOf(rule).child(cp("conditions"));
    if (conditions == nullptr) {
        return result;
    }
    for (const auto& condition : conditions->children) {
        const auto truth = condition.isElement() && result.truth != Truth::No ? holds(condition) : Truth::Yes;
        result.truth = std::min(result.truth, truth);
        if (truth == Truth::Maybe) {
            const bool aboutParty = condition.is(cp("identity")) || condition.is(otherIdentityName);
            result.doubt = aboutParty && !party_ ? "who the other party is"
                                                 : fmt::format("its condition <{}>", text::excerpt(condition.value));
        }
    }
    return result;
}

} // namespace xcapclient::simservs
