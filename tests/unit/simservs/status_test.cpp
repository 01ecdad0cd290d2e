#include "simservs/documents.hpp"

#include <gmock/gmock.h>

namespace xcapclient::simservs::sample {
namespace {

using testing::ElementsAre;

Status statusIn(Text content, Text key) {
    const auto parsed = document(content);
    const View view(parsed);
    for (const auto& status : allStatuses(view)) {
        if (status.service == key) {
            return status;
        }
    }
    return statusOf(view, Subject::find(key));
}

} // namespace

TEST(Reading, EachRuleBelongsToOneServiceByItsConditions) {
    const auto forwarding = [](Text conditions) { return diversion(rule("cfu", conditions, to("tel:+1"))); };
    const auto in = [](Text conditions) { return incoming(rule("cfu", conditions, bar)); };
    const auto out = [](Text conditions) { return outgoing(rule("cfu", conditions, bar)); };
    const std::vector<std::pair<std::string, std::string>> cases{
        {"oip", "<originating-identity-presentation/>"},
        {"oir", oir("")},
        {"tip", "<terminating-identity-presentation active='1'/>"},
        {"tir", "<terminating-identity-presentation-restriction/>"},
        {"cw", "<communication-waiting active=' true '/>"},
        {"cfu", forwarding("")},
        {"cfu", forwarding(audio)},
        {"cfu", diversion("<cp:rule id='a'>" + tag("cp:actions", to("tel:+1")) + "</cp:rule>", "")},
        {"cfu/video", forwarding(video)},
        {"cfb", forwarding(audio + busy + video)},
        {"cfb", forwarding(busy)},
        {"cfnr", forwarding(noAnswer)},
        {"cfnrc", forwarding(notReachable)},
        {"cfnl", forwarding(notRegistered)},
        {"icb", in("")},
        {"icb-roaming", in("<roaming/>")},
        {"acr", in("<anonymous/>")},
        {"icb-except", in(allBut("tel:+1"))},
        {"icb-except", incoming(rule("a", only("tel:+1"), allow) + rule("b", others, bar))},
        {"icb-from", in(only("tel:+1"))},
        {"ocb", out("")},
        {"ocb", tag("outcoming-communication-barring", tag("cp:ruleset", rule("a", "", "<allow>0</allow>")))},
        {"ocb-intl", out("<international/>")},
        {"ocb-intl-exhc", out("<international-exHC/>")},
        {"ocb-intl-roaming", out("<roaming/><international-exHC/>")},
        {"ocb-intl-roaming", out("<international/><roaming/>")},
        {"rule/cfu", forwarding(night + only("tel:+1"))},
        {"rule/cfu", forwarding("<v:busy/>")},
        {"rule/cfu", forwarding(busy + noAnswer)},
        {"rule/cfu", forwarding("<media>text</media>")},
        {"rule/cfu", in(others)},
        {"rule/cfu", in("<cp:identity><cp:many domain='example.org'/></cp:identity>")},
        {"rule/cfu", out(only("tel:+1"))},
        {"rule/a", incoming(rule("a", only("tel:+1"), allow))},
    };
    for (const auto& [key, content] : cases) {
        const auto parsed = document(content);
        std::vector<std::string> found;
        for (const auto& status : allStatuses(View(parsed))) {
            if (status.state != State::NotProvisioned) {
                found.push_back(status.service + " " + std::string(name(status.state)));
            }
        }
        EXPECT_THAT(found, ElementsAre(key + " active")) << content;
    }
}

TEST(Reading, StateIsTheEffectOnAVoiceCall) {
    const auto live = rule("a", "", to("tel:+1"));
    const auto asleep = rule("b", off, to("tel:+2"));
    const std::vector<std::tuple<std::string, State, std::string>> cases{
        {"cfu", State::NotProvisioned, diversion("")},
        {"cfu", State::Inactive, diversion(live, disabled)},
        {"cfu", State::Inactive, diversion(live, " active='0'")},
        {"cfu", State::Inactive, diversion(asleep)},
        {"cfu", State::Inactive, diversion(rule("a", "", to(" ")))},
        {"cfu", State::Inactive, diversion(rule("a", ""))},
        {"cfu", State::Active, diversion(asleep + live)},
        {"icb", State::Inactive, incoming(rule("a", ""))},
        {"icb-except", State::Inactive, incoming(rule("a", allBut("tel:+1", off), bar))}, // TS 34.229-5 8.18
        {"oir", State::Active, oir(enabled, "restricted")},
        {"oir", State::Inactive, oir(enabled, "not-restricted")},
        {"oir", State::Inactive, oir(disabled, "restricted")},
        {"all-forwarding", State::Mixed, diversion(live + rule("b", off + busy, to("tel:+2")))},
        {"all-forwarding", State::Inactive, diversion(asleep)},
        {"conditional-forwarding", State::NotProvisioned, diversion(live)},
        {"all-barring", State::Active, incoming(rule("a", "", bar)) + outgoing(rule("b", "", bar))},
    };
    for (const auto& [key, state, content] : cases) {
        EXPECT_EQ(name(statusIn(content, key).state), name(state)) << content;
    }
}

TEST(Reading, ShowsWhatAnInactiveRuleHolds) {
    const auto actions = to(" sip:+1-555@ims.example;user=phone\n", "<notify-caller>0</notify-caller>");
    const auto status = statusIn(diversion(rule("a", off + noAnswer, actions), enabled, timer(" 25 ")), "cfnr");
    EXPECT_EQ(status.target, "sip:+1-555@ims.example;user=phone");
    EXPECT_EQ(status.number, "+1555");
    EXPECT_EQ(status.timer, 25U);
    EXPECT_FALSE(status.flags.at("notify-caller"));
    EXPECT_TRUE(status.flags.at("reveal-identity-to-target"));
    EXPECT_FALSE(status.flags.at("notify-served-user"));

    const auto pair = rule("a", off + only("tel:+1"), allow) + rule("b", off + others, bar);
    const auto barring = statusIn(incoming(pair, " password-required='true'"), "icb-except");
    EXPECT_EQ(barring.identities, std::vector<std::string>{"tel:+1"});
    EXPECT_EQ(barring.passwordRequired, true);
}

TEST(Reading, NamesWhatTakesTheCallsFirst) {
    const auto cfb = rule("b", busy, to("tel:+2"));
    EXPECT_THAT(statusIn(diversion(cfb + rule("u", "", to("tel:+1"))), "cfb").overriddenBy, ElementsAre("cfu"));
    EXPECT_THAT(statusIn(diversion(cfb + rule("u", off, to("tel:+1"))), "cfb").overriddenBy, ElementsAre());
    EXPECT_THAT(statusIn(diversion(cfb) + incoming(rule("i", "", bar)), "cfb").overriddenBy, ElementsAre("icb"));
    EXPECT_THAT(statusIn(outgoing(rule("o", "", bar) + rule("x", "", allow)), "ocb").overriddenBy,
                ElementsAre("rule/x"));
}

TEST(Reading, NotesWhatTakesSomeOfTheCalls) {
    const auto cfu = rule("u", "", to("tel:+1"));
    const auto cfnl = rule("l", notRegistered, to("tel:+2"));
    const auto notes = [](Text rules) { return statusIn(diversion(rules), "cfu").notes; };
    EXPECT_THAT(notes(rule("x", only("tel:+7"), to("tel:+2")) + cfu), ElementsAre(testing::HasSubstr("rule/x")));
    EXPECT_THAT(statusIn(diversion(rule("x", someday, to("tel:+2")) + cfu), "cfu").otherRules, ElementsAre("rule/x"));
    EXPECT_THAT(notes(cfnl + cfu), ElementsAre(testing::HasSubstr("cfnl")));
    EXPECT_THAT(notes(cfu + cfnl), ElementsAre());
    EXPECT_THAT(statusIn(diversion(cfnl + rule("b", busy, to("tel:+1"))), "cfb").notes, ElementsAre());
}

TEST(Reading, ASummaryClaimsOnlyAnActionThatIsThere) {
    const auto summary = [](Text content) { return statusIn(content, "rule/x").summary.value_or(""); };
    const std::string period = ", from 2090-01-01T22:00:00Z until 2090-01-02T06:00:00Z";
    EXPECT_EQ(summary(diversion(rule("x", someday, to("tel:+1")))), "forward calls" + period);
    EXPECT_EQ(summary(diversion(rule("x", someday))), "no action for calls" + period);
    EXPECT_EQ(summary(incoming(rule("x", "", "<allow>perhaps</allow>"))), "unknown action for incoming calls");
    EXPECT_EQ(summary(incoming(rule("x", someday, "<v:announce/>"))), "unknown action for incoming calls" + period);
    EXPECT_EQ(summary(diversion(rule("x", busy + video + only("tel:+1") + "<v:dnd/>", to("tel:+2")))),
              "forward video calls from +1 when busy and <v:dnd> holds");
    EXPECT_EQ(summary(outgoing(rule("x", allBut("tel:+1") + "<roaming/>", bar))),
              "bar outgoing calls to anybody but +1 when roaming");
}

TEST(Reading, DoesNotGuessAtAnActiveThatIsNoBoolean) {
    const auto parsed = document(outgoing(rule("a", "", bar), " active='maybe'") + "<communication-waiting/>");
    const View view(parsed);
    const auto refusal = testing::AllOf(testing::StartsWith("BadResponse"), testing::HasSubstr("active=\"maybe\""));
    EXPECT_THAT(errorOf([&] { allStatuses(view); }), refusal);
    EXPECT_THAT(errorOf([&] { requireReadable(view, Subject::find("all-barring")); }), refusal);
    EXPECT_THAT(errorOf([&] { edit(parsed, Request::make(Action::Activate, "ocb", {}), {}); }), refusal);
    EXPECT_NO_THROW(edit(parsed, Request::make(Action::Deactivate, "cw", {}), {}));
}

TEST(Reading, KnowsOnlyTheUsualUndeclaredPrefixes) {
    const auto parsed =
        parseDocument("<ss:simservs>" + incoming(rule("a", "", "<ss:allow>false</ss:allow>")) + "</ss:simservs>");
    EXPECT_EQ(statusOf(View(parsed), Subject::find("icb")).state, State::Active);
    for (const auto* bad : {"<simservs><x:a/></simservs>", "<html/>", "<simservs xmlns='urn:other'/>"}) {
        EXPECT_THAT(errorOf([bad] { parseDocument(bad); }), testing::StartsWith("BadResponse")) << bad;
    }
}

} // namespace xcapclient::simservs::sample
