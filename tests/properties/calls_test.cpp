// What becomes of calls, in documents with foreign, timed, misplaced and allowing rules.
#include "calls.hpp"
#include "simservs/explain.hpp"

#include <algorithm>
#include <gtest/gtest.h>

namespace properties::calls {
namespace {

const std::map<std::string, Names> groups{{"all-forwarding", {diversion}},
                                          {"conditional-forwarding", {diversion}},
                                          {"incoming-barring", {incoming}},
                                          {"outgoing-barring", {outgoing}},
                                          {"all-barring", {incoming, outgoing}}};

bool isOf(const std::string& group, const Rule* rule) {
    return rule != nullptr && (group != "conditional-forwarding" || hasEvent(rule->conditions));
}

void requireGroupOff(const Trial& trial, const std::string& result) {
    judge::Document was(trial.document);
    judge::Document is(result);
    for (const auto& element : {diversion, incoming, outgoing}) {
        const bool concerned = groups.at(trial.subject).contains(element);
        require(concerned || is.elements[element].content == was.elements[element].content, element + " changed");
        for (const auto& call : concerned ? callsOf(element) : std::vector<Call>()) {
            const auto* rule = decider(is, element, call);
            requireOf(call, !isOf(trial.subject, rule), "still taken", rule);
            const bool spared = trial.subject == "conditional-forwarding" && !hasEvent(call.facts);
            requireOf(call, !spared || fateOf(rule) == fateOf(decider(was, element, call)), "changed", rule);
        }
        for (const auto& old : was.elements[element].rules) {
            const auto* now = is.elements[element].find(old.id);
            require(!old.service.empty() || (now != nullptr && now->content == old.content), old.id + " was edited");
        }
    }
    const auto state = Reading(result).status(trial.subject).state;
    require(state == State::Inactive || state == State::NotProvisioned, "the group is not shown as off");
}

TEST(AnyCall, IsLeftAloneByAGroupThatWasSwitchedOff) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        std::vector<std::string> fitting;
        for (const auto& [group, elements] : groups) {
            fitting.insert(fitting.end(), elements.count(elementOf(trial)), group);
        }
        trial.action = Action::Deactivate;
        trial.subject = fitting.at(pick(fitting.size()));
        trial.options = {.erase = elementOf(trial) == diversion && pick(2) == 1};
        const auto result = resultOf(trial, {ErrorCode::NotProvisioned});
        inspect(result.value_or("refused"), [&] { requireGroupOff(trial, result.value_or(trial.document)); });
        return result.has_value();
    });
}

/// Whether the service is about this call. Unconditional forwarding is about calls as they arrive.
bool concerns(const std::string& service, const Call& call) {
    const auto& conditions = judge::services().at(service).conditions;
    if (conditions.contains("one") || conditions.contains("many")) {
        return !call.caller.empty();
    }
    return std::ranges::includes(call.facts, conditions) && (service != "cfu" || !hasEvent(call.facts));
}

bool looksOff(const xcapclient::Status& status) {
    return (status.state == State::Inactive || status.state == State::NotProvisioned) && status.otherRules.empty();
}

TEST(AnyCall, IsLeftAloneByWhatIsShownAsOff) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        const auto media = pick(3) == 2 ? Media::Video : Media::Audio;
        const auto& element = elementOf(trial);
        judge::Document document(trial.document);
        const Reading reading(trial.document);
        Names off;
        for (const auto& [name, service] : judge::services()) {
            if (service.element == element && looksOff(reading.status(name, media))) {
                off.insert(name);
            }
        }
        for (const auto& [name, elements] : groups) {
            if (elements.contains(element) && looksOff(reading.status(name, media))) {
                off.insert(name);
            }
        }
        for (const auto& call : callsOf(element)) {
            const auto* rule = decider(document, element, call);
            if (rule == nullptr || call.facts.contains("video") != (media == Media::Video)) {
                continue;
            }
            // A timed rule that is not in force yet shows only in other-rules.
            const bool shownByService = !rule->owner.empty() && rule->holdsAt(std::time(nullptr));
            for (const auto& name : off) {
                // Another service that takes the call shows so itself, and a video call that a voice rule takes too.
                const bool shownForVoice = media == Media::Video && shownByService && !rule->media.contains("video");
                const bool hidden = groups.contains(name)
                                        ? isOf(name, rule)
                                        : rule->owner == name || (!shownByService && concerns(name, call));
                requireOf(call, !hidden || shownForVoice, name + " is shown as off, but a call is taken", rule);
            }
        }
        return !off.empty();
    });
}

TEST(AnyService, IsActiveWhileATimedRuleIsInForceAndEndsItWhenSwitchedOff) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        std::vector<Rule> timed;
        for (const auto& [name, element] : judge::Document(trial.document).elements) {
            std::ranges::copy_if(element.rules, std::back_inserter(timed),
                                 [](const Rule& rule) { return rule.owner != rule.service; });
        }
        if (timed.empty()) {
            return false;
        }
        const auto& old = timed.at(pick(timed.size()));
        const auto media = old.media.contains("video") ? Media::Video : Media::Audio;
        const bool inForce = old.acts() && old.holdsAt(std::time(nullptr));
        require(!inForce || Reading(trial.document).status(old.owner, media).state == State::Active,
                old.id + " is in force, but its service is not shown as active");
        trial.action = Action::Deactivate;
        trial.subject = old.owner;
        trial.options = {};
        const auto result = trial.appliedTo(trial.document);
        inspect(result, [&] {
            judge::Document is(result);
            const auto* now = is.elements[judge::services().at(old.owner).element].find(old.id);
            require(now != nullptr && now->content == old.content, old.id + " was edited");
            require(now->live == (old.live && !inForce), old.id + " is not as asked");
        });
        return true;
    });
}

TEST(AnyCall, IsLeftAloneByARuleThatWasSwitchedOff) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        const auto& element = elementOf(trial);
        judge::Document was(trial.document);
        auto foreign = was.elements[element].rules;
        std::erase_if(foreign, [](const Rule& rule) { return !rule.service.empty(); });
        if (foreign.empty()) {
            return false;
        }
        const auto& old = foreign.at(pick(foreign.size()));
        trial.action = Action::Deactivate;
        trial.subject = "rule/" + old.id;
        trial.options = {.erase = pick(2) == 1};
        const auto result = trial.appliedTo(trial.document);
        inspect(result, [&] {
            judge::Document is(result);
            const auto* now = is.elements[element].find(old.id);
            require(now == nullptr ? trial.options.erase : !now->live && !trial.options.erase, "it is not as asked");
            for (const auto& call : callsOf(element)) {
                const auto* rule = decider(is, element, call);
                const bool same = fateOf(rule) == fateOf(decider(was, element, call));
                requireOf(call, same || old.matches(call), "another call changed", rule);
            }
        });
        return true;
    });
}

xcapclient::Scenario scenarioOf(const Call& call, bool isOutgoing) {
    const auto has = [&call](const std::string& fact) { return call.facts.contains(fact); };
    xcapclient::Scenario scenario{.direction =
                                      isOutgoing ? xcapclient::Direction::Outgoing : xcapclient::Direction::Incoming,
                                  .anonymous = has("anonymous"),
                                  .roaming = has("roaming"),
                                  .video = has("video"),
                                  .international = has("international"),
                                  .toHomeCountry = has("international") && !has("international-exHC")};
    if (!call.caller.empty()) {
        (isOutgoing ? scenario.to : scenario.from) = call.caller;
    }
    using enum xcapclient::Unanswered;
    for (const auto& [fact, event] : {std::pair{"busy", Busy},
                                      {"no-answer", NoAnswer},
                                      {"not-reachable", NotReachable},
                                      {"not-registered", NotRegistered}}) {
        scenario.when = has(fact) ? event : scenario.when;
    }
    scenario.at = *std::ranges::find(times, call.at, judge::timeOf);
    return scenario;
}

/// Servers differ in whose names count against `other-identity`: those of the other half, or those of any rule.
bool isDisputed(const judge::Element& element, const Call& call) {
    return std::ranges::any_of(element.rules,
                               [](const Rule& rule) { return rule.conditions.contains("other-identity"); }) &&
           (call.caller.empty() || std::ranges::any_of(element.rules, [](const Rule& rule) {
                return rule.service != "icb-except" ? !rule.list.empty() || !rule.domain.empty()
                                                    : rule.conditions.contains("many");
            }));
}

TEST(AnyCall, IsExplainedAsTheJudgeSeesIt) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        const auto& element = elementOf(trial);
        judge::Document document(trial.document);
        const Reading reading(trial.document);
        const auto& calls = callsOf(element);
        bool sure = false;
        constexpr std::size_t stride = 13; // shares no factor with the number of times or parties
        for (auto index = pick(stride); index < calls.size(); index += stride) {
            const auto& call = calls[index];
            const auto said = simservs::explain(
                reading.view, simservs::Question::make(scenarioOf(call, element == outgoing)), "ims.example");
            if (said.outcome == xcapclient::Outcome::Unknown || isDisputed(document.elements[incoming], call)) {
                continue;
            }
            const auto* rule = decider(document, element == outgoing ? outgoing : incoming, call);
            rule = rule == nullptr && element != outgoing ? decider(document, diversion, call) : rule;
            requireOf(call,
                      said.target.value_or(said.outcome == xcapclient::Outcome::Barred ? "barred" : "delivered") ==
                          fateOf(rule),
                      said.reason, rule);
            sure = true;
        }
        return sure;
    });
}

} // namespace
} // namespace properties::calls
