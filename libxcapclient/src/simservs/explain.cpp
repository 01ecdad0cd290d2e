#include "simservs/explain.hpp"

#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <utility>
#include <xcapclient/error.hpp>

namespace xcapclient {

std::string_view name(Outcome outcome) {
    constexpr std::array names{"delivered", "forwarded", "barred", "unknown"};
    return names.at(static_cast<std::size_t>(outcome));
}

} // namespace xcapclient

namespace xcapclient::simservs {
namespace {

/// The conditions that hold for a call. Those about the other party count as met here, and are judged rule by rule.
Conditions conditionsMetBy(const Scenario& call) {
    const bool international = call.international || (call.toHomeCountry && call.roaming);
    Conditions met{Condition::Listed, Condition::AllExcept, Condition::OtherIdentity};
    for (const auto& [condition, holds] : {std::pair{Condition::Busy, call.when == Unanswered::Busy},
                                           {Condition::NoAnswer, call.when == Unanswered::NoAnswer},
                                           {Condition::NotReachable, call.when == Unanswered::NotReachable},
                                           {Condition::NotRegistered, call.when == Unanswered::NotRegistered},
                                           {Condition::Anonymous, call.anonymous},
                                           {Condition::InternationalExHc, international && !call.toHomeCountry},
                                           {Condition::International, international},
                                           {Condition::Roaming, call.roaming}}) {
        if (holds) {
            met.add(condition);
        }
    }
    return met;
}

struct Match {
    Truth truth;
    std::string doubt; ///< for Maybe: what cannot be judged
};

/// Whether the conditions of rules hold for one call (RFC 4745 7, TS 24.604 4.9.1.3, TS 24.611 4.9.3).
class Matcher {
public:
    /// `party` is the other party's URI, where it is known.
    Matcher(const Section& section, const Scenario& call, std::optional<std::string> party, Time time)
        : section_(section), met_(conditionsMetBy(call)), video_(call.video), party_(std::move(party)), time_(time) {
        for (const auto& rule : section.rules) {
            // Servers may differ in whether a deactivated rule still names someone.
            const auto counts = rule.deactivated ? Truth::Maybe : Truth::Yes;
            for (const auto& identity : rule.identityConditions) {
                named_ = std::max(named_, std::min(identity.holdsFor(party_, rule.country), counts));
            }
        }
    }

    [[nodiscard]] Match match(const Rule& rule) const {
        Match result{truthOf(section_.live(rule) && !rule.otherMedia && (!rule.video || video_))};
        const auto require = [&result](Truth truth, std::string_view doubt = {}) {
            result.truth = std::min(result.truth, truth);
            if (truth == Truth::Maybe) {
                result.doubt = doubt;
            }
        };
        require(truthOf(met_.includes(rule.conditions)));
        const std::string_view aboutParty =
            party_ ? "how the network spells the other party" : "who the other party is";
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

private:
    const Section& section_;
    Conditions met_;
    bool video_;
    std::optional<std::string> party_;
    Time time_;
    Truth named_ = Truth::No; ///< whether any rule names the party
};

Explanation decidedBy(const Rule& rule, Outcome outcome, std::string_view what) {
    const auto named = rule.service != nullptr ? fmt::format("{} (rule \"{}\")", rule.label, text::excerpt(rule.id))
                                               : fmt::format("the rule \"{}\"", text::excerpt(rule.id));
    return {outcome, outcome == Outcome::Forwarded ? std::optional(rule.target) : std::nullopt, rule.id, rule.label,
            fmt::format("{} {}", named, what)};
}

Explanation inDoubt(const Rule& rule, const Match& match) {
    return decidedBy(rule, Outcome::Unknown,
                     match.truth == Truth::Yes ? "matches, and has no action that can be judged"
                                               : "may or may not match: that depends on " + match.doubt);
}

/// TS 24.611 4.9.1: every matching rule counts, and one that allows outweighs all that bar.
std::optional<Explanation> judgeBarring(const Section& section, const Matcher& matcher) {
    std::optional<Explanation> barred;
    std::optional<Explanation> mayBar;
    std::optional<Explanation> mayAllow;
    for (const auto& rule : section.rules) {
        const auto match = matcher.match(rule);
        if (match.truth == Truth::Yes && rule.effect == Effect::Allow) {
            return decidedBy(rule, Outcome::Delivered, "lets it through");
        }
        if (match.truth == Truth::Yes && rule.effect == Effect::Bar) {
            barred = barred ? barred : decidedBy(rule, Outcome::Barred, "bars it");
        } else if (match.truth != Truth::No) {
            if (rule.effect != Effect::Allow && !mayBar) {
                mayBar = inDoubt(rule, match);
            }
            if ((rule.effect == Effect::Allow || rule.effect == Effect::Unreadable) && !mayAllow) {
                mayAllow = inDoubt(rule, match);
            }
        }
    }
    return barred ? mayAllow.value_or(*barred) : mayBar;
}

/// TS 24.604 4.9.1: of the rules for one stage, the first that matches decides. `otherwise` is what becomes of a call
/// that none of them forwards.
Explanation judgeForwarding(const Section& section, const Matcher& matcher, Stage stage, const Explanation& otherwise) {
    const auto verdictOf = [&otherwise](const Rule& rule) {
        if (rule.effect == Effect::Forward) {
            return decidedBy(rule, Outcome::Forwarded, "forwards it");
        }
        if (rule.effect != Effect::Nothing || !rule.furtherElements.empty()) {
            return inDoubt(rule, {Truth::Yes});
        }
        return otherwise.outcome != Outcome::Delivered
                   ? otherwise
                   : decidedBy(rule, Outcome::Delivered, "matches, and forwards nowhere");
    };
    std::vector<std::pair<const Rule*, Match>> doubtful;
    auto result = otherwise;
    for (const auto& rule : section.rules) {
        auto match =
            rule.stage() == stage && rule.effect != Effect::Unregistered ? matcher.match(rule) : Match{Truth::No};
        if (match.truth == Truth::Yes) {
            result = verdictOf(rule);
            break;
        }
        if (match.truth == Truth::Maybe) {
            doubtful.emplace_back(&rule, std::move(match));
        }
    }
    for (const auto& [rule, match] : doubtful) {
        if (const auto other = verdictOf(*rule); other.outcome != result.outcome || other.target != result.target) {
            return inDoubt(*rule, match);
        }
    }
    return result;
}

} // namespace

Question Question::make(const Scenario& scenario) {
    const bool incoming = scenario.direction == Direction::Incoming;
    if (incoming ? scenario.emergency : scenario.when.has_value()) {
        throw Error(ErrorCode::InvalidArgs,
                    incoming ? "\"emergency\" is for outgoing calls" : "\"when\" is for incoming calls");
    }
    const auto from = scenario.from ? std::optional(Address::parse(*scenario.from, "caller")) : std::nullopt;
    const auto to = scenario.to ? std::optional(Address::parse(*scenario.to, "called party")) : std::nullopt;
    return {scenario, incoming ? from : to, parseGivenTime(scenario.at, "time of the call"),
            parseGivenTime(scenario.now, "present time")};
}

Explanation explain(const View& view, const Question& question, std::string_view homeDomain) {
    requireReadable(view, Subject::find("all-forwarding"));
    requireReadable(view, Subject::find("all-barring"));
    const auto& scenario = question.scenario;
    if (scenario.emergency) {
        return {.reason = "emergency calls are never barred"};
    }
    std::optional<std::string> party;
    if (question.party) {
        party = question.party->uri(NumberStyle::Tel, homeDomain.empty() ? "unknown.invalid" : homeDomain);
    }
    const auto time = question.time.value_or(view.facts().now);
    const bool incoming = scenario.direction == Direction::Incoming;
    const auto& barring = view[incoming ? Element::IncomingBarring : Element::OutgoingBarring];
    auto result = judgeBarring(barring, Matcher(barring, scenario, party, time))
                      .value_or(Explanation{.reason = incoming ? "no rule bars or forwards it" : "no rule bars it"});
    if (!incoming || result.outcome != Outcome::Delivered) {
        return result;
    }

    const auto& diversion = view[Element::Diversion];
    const Matcher matcher(diversion, scenario, party, time);
    constexpr std::array stages{Stage::Busy, Stage::NoAnswer, Stage::NotReachable};
    if (scenario.when && scenario.when != Unanswered::NotRegistered) {
        result = judgeForwarding(diversion, matcher, stages.at(static_cast<std::size_t>(*scenario.when)), result);
    }
    return judgeForwarding(diversion, matcher, Stage::Arrival, result);
}

std::vector<std::string> whereCallsGo(const View& view, std::string_view homeDomain) try {
    const auto fateOf = [&](const Scenario& call) {
        const auto fate = explain(view, Question::make(call), homeDomain);
        const auto outcome =
            fate.outcome == Outcome::Unknown ? "treated by a rule that cannot be judged" : name(fate.outcome);
        return fmt::format("{}{}", outcome, fate.target ? " to " + text::printable(*fate.target) : "");
    };
    const auto usual = fateOf({});
    std::vector sentences{"Incoming calls are " + usual};
    for (const auto& [when, words] : {std::pair{Unanswered::Busy, "busy"},
                                      {Unanswered::NoAnswer, "not answered"},
                                      {Unanswered::NotReachable, "not reachable"},
                                      {Unanswered::NotRegistered, "not registered"}}) {
        if (const auto fate = fateOf({.when = when}); fate != usual) {
            sentences.push_back(fmt::format("When {}, they are {}", words, fate));
        }
    }
    sentences.push_back("Outgoing calls are " + fateOf({.direction = Direction::Outgoing}));
    return sentences;
} catch (const Error& error) {
    if (error.code() != ErrorCode::BadResponse) {
        throw;
    }
    return {"Where calls go cannot be told, since a part of the document is unusable"};
}

} // namespace xcapclient::simservs
