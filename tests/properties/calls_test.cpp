// What becomes of calls, in documents with foreign, timed, misplaced and allowing rules.
#include "calls.hpp"
#include "simservs/explain.hpp"
#include "simservs/status.hpp"

#include <algorithm>
#include <gtest/gtest.h>
#include <xcapclient/error.hpp>

namespace properties::calls {
namespace {

using xcapclient::Action;
using xcapclient::ErrorCode;
using xcapclient::Media;
using xcapclient::State;
namespace simservs = xcapclient::simservs;

const std::map<std::string, Names> groups{{"all-forwarding", {diversion}},
                                          {"conditional-forwarding", {diversion}},
                                          {"incoming-barring", {incoming}},
                                          {"outgoing-barring", {outgoing}},
                                          {"all-barring", {incoming, outgoing}}};

bool isOf(const std::string& group, const Rule* rule) {
    return rule != nullptr && (group != "conditional-forwarding" || hasEvent(rule->conditions));
}

const std::string& elementOf(const Trial& trial) {
    return judge::services().at(trial.services.front()).element;
}

/// The library's reading.
struct Reading {
    explicit Reading(const std::string& text) : document(simservs::parseDocument(text)), view(document) {}

    [[nodiscard]] xcapclient::Status status(const std::string& subject, Media media = Media::Audio) const {
        return simservs::statusOf(view, simservs::Subject::find(subject), media);
    }

    xcapclient::xml::Document document;
    simservs::View view;
};

/// Nothing where the library refuses with one of `excuses`.
std::optional<std::string> resultOf(const Trial& trial, const std::set<ErrorCode>& excuses) {
    try {
        return trial.appliedTo(trial.document);
    } catch (const xcapclient::Error& error) {
        require(excuses.contains(error.code()), std::string("refused: ") + error.what());
        return std::nullopt;
    }
}

/// Counts the trials in which `property` had something to judge, so that it cannot pass for want of any.
void forMany(Manner manner, const std::function<bool(Trial&, const Pick&)>& property) {
    unsigned all = 0;
    unsigned judged = 0;
    forAllTrials(manner, [&](Trial& trial, const Pick& pick) {
        ++all;
        judged += property(trial, pick) ? 1 : 0;
    });
    EXPECT_GT(4 * judged, all);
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
            for (const auto& name : off) {
                // Another service that takes the call shows so itself, and a video call that a voice rule takes too.
                const bool shownForVoice =
                    media == Media::Video && !rule->service.empty() && !rule->media.contains("video");
                const bool hidden = groups.contains(name)
                                        ? isOf(name, rule)
                                        : rule->service == name || (rule->service.empty() && concerns(name, call));
                requireOf(call, !hidden || shownForVoice, name + " is shown as off, but a call is taken", rule);
            }
        }
        return !off.empty();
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

void drawOwnRule(Trial& trial, const Pick& pick) {
    const auto& element = elementOf(trial);
    trial.action = Action::Activate;
    const auto& service = trial.services.front();
    trial.subject = service == "icb-except" || service == "icb-from" ? "icb" : service;
    trial.policy.createRules = true;
    auto& options = trial.options = {.rule = "trip"};
    if (element == diversion) {
        options.target = "tel:+15550177";
    }
    const auto who = trial.subject == "acr" ? 0 : pick(element == outgoing ? 3 : 4);
    if (who == 1 || who == 2) {
        options.callers.emplace(parties.begin(), parties.begin() + static_cast<long>(who));
    }
    options.anonymous = who == 3;
    if (who == 0 || pick(2) == 1) {
        options.end = moments.at(3 + pick(2));
    }
    if (pick(3) == 2) {
        options.start = moments[2];
    }
}

bool names(const Trial& trial, const Call& call) {
    const auto& options = trial.options;
    return std::ranges::includes(call.facts, judge::services().at(trial.subject).conditions) &&
           (!options.callers || std::ranges::count(*options.callers, call.caller) != 0) &&
           (!options.anonymous || call.facts.contains("anonymous")) &&
           (!options.start || call.at >= judge::timeOf(*options.start)) &&
           (!options.end || call.at < judge::timeOf(*options.end));
}

/// A rule that forwards the call as it arrives comes before one for an event, and one that allows certain calls wins.
bool cannotBeHad(const Trial& trial, const judge::Element& element, const Call& call, const Rule* deciding) {
    if (elementOf(trial) == diversion) {
        return deciding != nullptr && trial.subject != "cfu" &&
               (!hasEvent(deciding->conditions) ||
                (trial.subject != "cfnl" && deciding->conditions.contains("not-registered")));
    }
    return std::ranges::any_of(element.rules, [&call](const Rule& rule) {
        return rule.action == Rule::Action::Allow && !(rule.conditions.empty() && rule.media.empty()) &&
               rule.matches(call);
    });
}

/// A foreign rule may stay in front if it is an exception within the named calls, or if the status tells of it.
bool mayComeFirst(const Trial& trial, const Rule& rule, const xcapclient::Status& status) {
    const auto isNamed = [&](const Call& call) { return !rule.matches(call) || names(trial, call); };
    const auto tells = [&rule](const std::string& note) {
        return note.find("rule/" + rule.id) != std::string::npos || note.ends_with("...");
    };
    return rule.service.empty() &&
           (std::ranges::any_of(status.notes, tells) || std::ranges::all_of(callsOf(diversion), isNamed));
}

void requireOwnRule(const Trial& trial, const std::string& original, const std::string& result) {
    const auto& element = elementOf(trial);
    judge::Document was(original);
    judge::Document is(result);
    const auto* own = is.elements[element].find("trip");
    require(own != nullptr, "there is no such rule");
    const auto status = Reading(result).status("rule/trip");
    require(status.state == State::Active, "it is not shown as active");
    std::vector<const Rule*> exceptions;
    for (const auto* rule = is.elements[element].rules.data(); element == diversion && rule != own; ++rule) {
        exceptions.insert(exceptions.end(), mayComeFirst(trial, *rule, status) ? 1 : 0, rule);
    }
    for (const auto& call : callsOf(element)) {
        const auto* rule = decider(is, element, call);
        requireOf(call, own->matches(call) == names(trial, call), "the rule is not as named", own);
        if (!names(trial, call)) {
            requireOf(call, fateOf(rule) == fateOf(decider(was, element, call)), "another call changed", rule);
        } else if (!cannotBeHad(trial, is.elements[element], call, rule) &&
                   std::ranges::none_of(exceptions, [&call](const Rule* first) { return first->matches(call); })) {
            requireOf(call, fateOf(rule) == fateOf(own), "a named call is not taken", rule);
        }
    }
}

TEST(AnyCall, IsTakenByARuleOfOnesOwnOnlyIfThatNamesIt) {
    forMany(Manner::Sloppy, [](Trial& trial, const Pick& pick) {
        const auto original = trial.document;
        bool made = false;
        // The second replaces the first.
        for (auto left = 1 + pick(2); left > 0; --left) {
            drawOwnRule(trial, pick);
            const auto result = resultOf(trial, {ErrorCode::Rejected, ErrorCode::NotProvisioned});
            if (result) {
                inspect(*result, [&] { requireOwnRule(trial, original, *result); });
                trial.document = *result;
                made = true;
            }
        }
        return made;
    });
}

TEST(ARuleOfOnesOwn, KeepsAValidDocumentValid) {
    const char* data = std::getenv("XCAPD_TEST_DATA");
    if (data == nullptr) {
        GTEST_SKIP() << "XCAPD_TEST_DATA does not name the folder with the schemas";
    }
    const judge::Schema schema(std::string(data) + "/xsd/mmtel.xsd");
    forMany(Manner::Foreign, [&schema](Trial& trial, const Pick& pick) {
        drawOwnRule(trial, pick);
        const auto result = resultOf(trial, {ErrorCode::Rejected, ErrorCode::NotProvisioned});
        for (const auto& text : {trial.document, result.value_or(trial.document)}) {
            const auto complaint = schema.complaint(text);
            require(complaint.empty(), complaint + text);
        }
        return result.has_value();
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
                reading.view, simservs::Question::make(scenarioOf(call, element == outgoing), {}), "ims.example");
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
