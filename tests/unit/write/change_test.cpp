#include "simservs/documents.hpp"
#include "write/change.hpp"
#include "write/dry_run.hpp"
#include "xcap/scripted_session.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;

Status rehearse(Text content, Action action, Text service, Options options, const Policy& policy = {},
                std::optional<write::Form> form = {}) {
    xcap::ScriptedSession session;
    session.script = {{http::Method::Get, {200, {{"ETag", "\"1\""}}, xml::serialise(document(content))}}};
    xcap::Remote remote(session, http::Url::parse("http://x"), {"sip:a@d"});
    write::Habits habits;
    options.dryRun = true;
    write::Change change(Request::make(action, service, options), policy, habits);
    const auto start = write::Snapshot::parse(remote.readAgain(Context(std::chrono::seconds(10))), remote, {});
    return change.report(write::dryRun(remote, start, change, habits, {form}, write::PasswordGuard({}))).subject;
}

/// The last step of each selector, without its bindings.
std::vector<std::string> lastSteps(const Status& status) {
    std::vector<std::string> steps;
    for (const auto& request : status.requests.value()) {
        const auto path = request.uri.substr(0, request.uri.find('?'));
        steps.push_back(path.substr(path.rfind('/') + 1));
    }
    return steps;
}

std::string ruleStep(Text id) {
    return "cp:rule%5B@id=%22" + id + "%22%5D";
}

TEST(Change, SaysWhenVideoCallsFollowAnAudioChange) {
    const auto status =
        rehearse(diversion(rule("a", "", to("tel:+1"))), Action::Deactivate, "cfu", {.media = Media::Audio});
    EXPECT_THAT(status.notes, Contains(HasSubstr("video calls follow")));
}

TEST(Change, SaysWhenAListGetsPastOtherBarring) {
    const auto status = rehearse(incoming(rule("a", "", bar)), Action::Activate, "icb-except",
                                 {.identities = {{"+1555"}}}, {.exceptStyle = ExceptStyle::Pair});
    EXPECT_THAT(status.notes, Contains(HasSubstr("past all other incoming barring")));
}

TEST(Change, SwitchesTheElementOnOnlyAfterItsOtherRulesAreMarked) {
    const auto status = rehearse(diversion(rule("u", "", to("tel:+1")) + rule("b", off + busy), disabled),
                                 Action::Activate, "cfb", {.target = "+15550102"}, {}, write::Form::Rule);
    EXPECT_THAT(lastSteps(status), ElementsAre(ruleStep("b"), ruleStep("u"), "@active"));
    EXPECT_THAT(status.alsoChanged, ElementsAre("cfu"));
}

TEST(Change, NeverBarsTheListedCallersOfAPairInBetween) {
    const auto pair = [](Text marker) {
        return incoming(rule("rest", marker + others, bar) + rule("list", marker + only("tel:+1"), allow));
    };
    EXPECT_THAT(lastSteps(rehearse(pair(off), Action::Activate, "icb-except", {}, {}, write::Form::Rule)),
                ElementsAre(ruleStep("list"), ruleStep("rest")));
    EXPECT_THAT(lastSteps(rehearse(pair(""), Action::Deactivate, "icb-except", {}, {}, write::Form::Rule)),
                ElementsAre(ruleStep("rest"), ruleStep("list")));
}

// TS 24.604 4.9.1: the first rule that matches decides.
TEST(Change, NeverSendsVideoCallsToTheVoiceTargetInBetween) {
    const auto rules = [](Text marker) {
        return diversion(rule("a-video", marker + "<media>video</media>", to("tel:+1")) +
                         rule("b-plain", marker, to("tel:+15550102")));
    };
    EXPECT_THAT(lastSteps(rehearse(rules(""), Action::Deactivate, "cfu", {}, {}, write::Form::Rule)),
                ElementsAre(ruleStep("b-plain"), ruleStep("a-video")));
    EXPECT_THAT(lastSteps(rehearse(rules(off), Action::Activate, "all-forwarding", {}, {.createRules = false},
                                   write::Form::Rule))
                    .back(),
                ruleStep("b-plain"));
}

TEST(Change, SwitchesUnconditionalForwardingOffLast) {
    const auto rules = diversion(rule("a", "", to("tel:+1")) + rule("b", busy, to("tel:+15550102")));
    EXPECT_THAT(lastSteps(rehearse(rules, Action::Deactivate, "all-forwarding", {}, {}, write::Form::Rule)),
                ElementsAre(ruleStep("b"), ruleStep("a")));
}

TEST(Change, SwitchesForeignRulesOffWithTheirGroupInEveryForm) {
    const auto rules = outgoing(rule("a", "", bar) + rule("x", someday, bar));
    for (const auto form : {write::Form::Service, write::Form::Rule, write::Form::Conditions, write::Form::Document}) {
        const auto status = rehearse(rules, Action::Deactivate, "all-barring", {}, {}, form);
        EXPECT_EQ(status.state, State::Inactive);
        EXPECT_THAT(status.alsoChanged, ElementsAre("rule/x"));
    }
}

TEST(Change, ReportsOnASingleRule) {
    const auto rules =
        diversion(rule("x", someday, to("tel:+1")) + rule("x", someday + busy, to("tel:+15550102")), disabled);
    const auto activated = rehearse(rules, Action::Activate, "rule/x#2", {});
    EXPECT_EQ(activated.state, State::Active);
    EXPECT_THAT(activated.alsoChanged, ElementsAre("rule/x"));
    const auto erased = rehearse(rules, Action::Deactivate, "rule/x", {.erase = true});
    EXPECT_EQ(erased.state, State::NotProvisioned);
    EXPECT_EQ(erased.changed, true);
}

TEST(Change, LeavesOnOnlyTheForeignRuleThatTheServerHoldsOnTo) {
    const auto before = std::make_shared<IndexedDocument>(document(diversion(
        rule("u", "", to("tel:+1")) + rule("x", someday, to("tel:+15550102")) + rule("y", someday, to("tel:+3")))));
    write::Change change(Request::make(Action::Deactivate, "all-forwarding", {.erase = true}), {}, {});
    auto after = std::make_shared<IndexedDocument>(change.wanted(*before));
    while (after->view()[Element::Diversion].rules.back().deactivated) {
        ASSERT_TRUE(change.relax({}, *before));
        after = std::make_shared<IndexedDocument>(change.wanted(*before));
    }
    const auto status = change.report({before, after, before->differences(*after)}).subject;
    EXPECT_EQ(status.state, State::Mixed);
    EXPECT_EQ(status.target, std::nullopt);
    EXPECT_THAT(status.otherRules, ElementsAre("rule/y"));
    EXPECT_THAT(status.alsoChanged, ElementsAre("rule/x"));
    EXPECT_THAT(status.notes, ElementsAre(HasSubstr("rule/y is still on")));
}

// RFC 4825 8.2.3
TEST(Change, InsertsARuleByPositionWhereOnlyRulesMayBeWritten) {
    const auto status = rehearse(diversion(rule("b", busy) + rule("l", notRegistered, to("tel:+1"))), Action::Activate,
                                 "cfu", {.target = "+15550102"}, {}, write::Form::Rule);
    EXPECT_THAT(lastSteps(status), ElementsAre("cp:rule%5B2%5D%5B@id=%22cfu%22%5D"));
}

} // namespace
} // namespace xcapclient::simservs::sample
