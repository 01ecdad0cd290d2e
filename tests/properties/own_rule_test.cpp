// Rules of one's own, among foreign, timed, misplaced and allowing rules.
#include "calls.hpp"

#include <algorithm>
#include <gtest/gtest.h>

namespace properties::calls {
namespace {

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

TEST(ARuleOfOnesOwn, WithNewConditionsPassesARuleThatHasSomeOfItsCalls) {
    const Trial trial{.document = "<simservs xmlns='http://uri.etsi.org/ngn/params/xml/simservs/xcap' "
                                  "xmlns:c='urn:ietf:params:xml:ns:common-policy'><communication-diversion><c:ruleset>"
                                  "<c:rule id='hidden'><c:conditions><anonymous/></c:conditions><c:actions><forward-to>"
                                  "<target>tel:+15550101</target></forward-to></c:actions></c:rule>"
                                  "<c:rule id='trip'><c:conditions><c:identity><c:one id='tel:+15550111'/></c:identity>"
                                  "</c:conditions></c:rule></c:ruleset></communication-diversion></simservs>",
                      .action = Action::Activate,
                      .subject = "cfu",
                      .options = {.target = "tel:+15550177", .rule = "trip", .start = moments[2], .end = moments[4]}};
    judge::Document is(trial.appliedTo(trial.document));
    const auto* taking = decider(is, diversion, {{"audio", "anonymous"}, "", judge::timeOf(moments[3])});
    EXPECT_EQ(fateOf(taking), "tel:+15550177");
}

} // namespace
} // namespace properties::calls
