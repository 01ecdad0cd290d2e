#include "simservs/documents.hpp"
#include "simservs/mmi.hpp"

#include <fstream>
#include <gmock/gmock.h>
#include <sstream>

namespace xcapclient::simservs::sample {
namespace {

using testing::ElementsAre;
using testing::StartsWith;

const std::string away = to("tel:+7");
const std::string bygone = "<cp:validity><cp:from>2001-01-01T00:00:00Z</cp:from>"
                           "<cp:until>2002-01-01T00:00:00Z</cp:until></cp:validity>";

xml::Document stored(Text file) {
    std::ostringstream bytes;
    bytes << std::ifstream(XCAPD_SOURCE_DIR "/tests/data/" + file).rdbuf();
    return parseDocument(bytes.str());
}

Status asked(const xml::Document& held, Text subject, const Options& options = {}) {
    const View view(held);
    const auto request = Request::make(Action::Query, subject, options);
    requireReadable(view, request.subject);
    return reportOn(view, request).subject;
}

xml::Document switchedOn(const xml::Document& held, Text subject, const Options& options = {},
                         const Policy& policy = {}) {
    return edit(held, Request::make(Action::Activate, subject, options), policy);
}

xml::Document switchedOff(const xml::Document& held, Text subject, const Options& options = {}) {
    return edit(held, Request::make(Action::Deactivate, subject, options), {});
}

void expectContent(const xml::Document& held, Text content) {
    EXPECT_EQ(xml::serialise(held), xml::serialise(document(content)));
}

std::string listing(const std::vector<std::string>& identities) {
    std::string entries;
    for (const auto& identity : identities) {
        entries += "<cp:one id='" + identity + "'/>";
    }
    return tag("cp:identity", entries);
}

} // namespace

TEST(OddDocuments, CancellingAllForwardingEndsForwardingByTime) {
    const auto before = stored("timed-forwarding.xml");
    EXPECT_EQ(asked(before, "all-forwarding").state, State::Active);
    EXPECT_EQ(asked(before, "cfu").target, "tel:+15555550177");
    const auto after = edit(before, std::get<Request>(parseMmi("##002#", {})), {});
    EXPECT_EQ(asked(after, "all-forwarding").state, State::Inactive);
    EXPECT_EQ(asked(after, "rule/leave").state, State::Inactive);
    EXPECT_EQ(asked(after, "rule/leave").target, "tel:+15555550177");
}

TEST(OddDocuments, EachBarringWorksWhereEveryCallWasAllowed) {
    const auto before = stored("open-barring.xml");
    EXPECT_EQ(asked(before, "all-barring").state, State::Inactive);
    EXPECT_THAT(asked(before, "all-barring").otherRules, ElementsAre());
    for (const auto* service : {"ocb", "ocb-intl", "ocb-intl-exhc", "ocb-intl-roaming", "icb"}) {
        const auto status = asked(switchedOn(before, service), service);
        EXPECT_EQ(status.state, State::Active) << service;
        EXPECT_THAT(status.overriddenBy, ElementsAre()) << service;
    }
}

// RFC 4745 7.1.3.1: an empty cp:many matches every identity. OMA's other-identity matches all that no rule names.
TEST(OddDocuments, AllowingEverybodyIsAllowingEveryCall) {
    for (const auto& everybody : {tag("cp:identity", "<cp:many/>"), others}) {
        const auto held = document(outgoing(rule("open", everybody, allow) + rule("i", "<international/>", bar)));
        EXPECT_THAT(asked(held, "ocb-intl").overriddenBy, ElementsAre("rule/open")) << everybody;
        expectContent(switchedOn(held, "ocb"),
                      outgoing(rule("open", off + everybody, allow) + rule("i", off + "<international/>", bar) +
                               rule("ocb", "", bar)));
    }
}

TEST(OddDocuments, AllowingTheOthersLeavesOnlyAListToBar) {
    const auto rules = [](Text caller) { return incoming(rule("l", only(caller), bar) + rule("rest", others, allow)); };
    const auto held = document(rules("tel:+1"));
    expectContent(switchedOn(held, "icb-from", {.identities = {{"+15550102"}}}), rules("tel:+15550102"));
    EXPECT_THAT(errorOf([&] { switchedOn(held, "acr"); }), testing::ContainsRegex("Rejected.*deactivate rule/rest"));
}

TEST(OddDocuments, ARulesetWithoutItsPrefixIsTheRuleset) {
    const auto before = stored("bare-ruleset.xml");
    EXPECT_EQ(asked(before, "cfu").state, State::Active);
    const auto after = switchedOn(before, "cfb", {.target = "+15550102"});
    EXPECT_EQ(findElement(after.root, Element::Diversion)->children.size(), 1U);
    EXPECT_EQ(asked(after, "cfb").target, "tel:+15550102");
}

TEST(OddDocuments, ATimerAmongTheConditionsIsTheTimer) {
    const auto before = stored("timer-as-condition.xml");
    EXPECT_EQ(asked(before, "cfnr").state, State::Active);
    EXPECT_EQ(asked(before, "cfnr").timer, 25U);
    const auto after = switchedOn(before, "cfnr", {.target = "+15550102"});
    EXPECT_EQ(View(after)[Element::Diversion].rules.size(), 1U);
    EXPECT_EQ(asked(after, "cfnr").target, "tel:+15550102");
    EXPECT_EQ(asked(switchedOff(after, "cfnr"), "cfnr").state, State::Inactive);
}

TEST(OddDocuments, WhatCannotBeUnderstoodIsNeverOff) {
    for (const auto& odd : {rule("x", "", "<v:to-voicemail/>"), rule("x", "", "<forward-to>tel:+1</forward-to>"),
                            rule("x", "", tag("forward-to", tag("v:target", "tel:+1"))), rule("x", "", bar),
                            rule("x", "", to(tag("uri", "tel:+1"))), rule("x", "", "<forward-to target='tel:+1'/>"),
                            rule("x", tag("cp:identity", "tel:+1"), away), tag("cp:rule", away, " id='x'")}) {
        const auto held = document(diversion(odd));
        EXPECT_THAT(asked(held, "cfu").otherRules, ElementsAre("rule/x")) << odd;
        EXPECT_EQ(asked(held, "rule/x").state, State::Active) << odd;
        EXPECT_EQ(asked(switchedOff(held, "all-forwarding"), "all-forwarding").state, State::Inactive) << odd;
    }
    const auto live = rule("x", "", away);
    for (const auto& stray :
         {tag("communication-diversion", live), diversion("") + diversion(live),
          tag("communication-diversion", tag("v:ruleset", live)), diversion(tag("cp:ruleset", live))}) {
        EXPECT_THAT(errorOf([&] { asked(document(stray), "cfu"); }), StartsWith("BadResponse")) << stray;
        EXPECT_THAT(errorOf([&] { asked(document(stray), "rule/x"); }), StartsWith("BadResponse")) << stray;
    }
}

TEST(ForeignRules, AreNamedWhereTheyMayTakeTheCalls) {
    const auto held =
        document(diversion(rule("any", someday, away) + rule("busy", someday + busy, away) + rule("old", bygone, away) +
                           rule("off", off + someday, away) + rule("seen", video + someday + noAnswer, away)) +
                 incoming(rule("friend", only("tel:+1"), allow)) + outgoing(rule("dear", only("tel:+9"), bar)));
    EXPECT_THAT(asked(held, "cfu").otherRules, ElementsAre("rule/any", "rule/busy", "rule/seen"));
    EXPECT_THAT(asked(held, "cfb").otherRules, ElementsAre("rule/any", "rule/busy"));
    EXPECT_THAT(asked(held, "cfnr", {.media = Media::Audio}).otherRules, ElementsAre("rule/any"));
    EXPECT_THAT(asked(held, "incoming-barring").otherRules, ElementsAre());
    EXPECT_THAT(asked(held, "all-barring").otherRules, ElementsAre("rule/dear"));
    EXPECT_THAT(asked(held, "cw").otherRules, ElementsAre());
}

TEST(ForeignRules, GoOffWithTheirGroupAndKeepWhatTheyHold) {
    const auto rules = [](Text any, Text conditional) {
        return diversion(rule("a", any + someday, away) + rule("v", any + video + someday, away) +
                         rule("b", conditional + someday + busy, away) + rule("old", any + bygone, away));
    };
    const auto held = document(rules("", ""));
    expectContent(switchedOff(held, "all-forwarding", {.erase = true}), rules(off, off));
    expectContent(switchedOff(held, "conditional-forwarding"), rules("", off));
    expectContent(switchedOff(held, "cfb"), rules("", ""));
    EXPECT_EQ(asked(document(rules("", off)), "conditional-forwarding").state, State::Inactive);
    EXPECT_THAT(errorOf([&] { switchedOff(held, "all-forwarding", {.media = Media::Video}); }), StartsWith("Rejected"));

    const auto barring = [](Text marker) {
        return incoming(rule("f", only("tel:+1"), allow) + rule("n", marker + someday, bar)) +
               outgoing(rule("d", marker + only("tel:+9"), bar));
    };
    expectContent(edit(document(barring("")), std::get<Request>(parseMmi("#330*1234#", {})), {}), barring(off));
}

TEST(ForeignRules, AGroupIsNotOffWhileItsVideoCallsAreForwarded) {
    const auto held = document(diversion(rule("u", off, away) + rule("v", video, away)));
    EXPECT_EQ(asked(held, "all-forwarding").state, State::Mixed);
    EXPECT_EQ(asked(held, "all-forwarding", {.media = Media::Audio}).state, State::Inactive);
    EXPECT_THAT(asked(held, "cfu").notes, ElementsAre("cfu/video is active"));
}

TEST(SingleRules, ShowTheirConditions) {
    const auto held = document(diversion(rule("a", only("tel:+1") + someday, away)) +
                               incoming(rule("b", "<anonymous/>" + bygone, bar)));
    const auto coming = asked(held, "rule/a");
    EXPECT_EQ(coming.state, State::Active);
    EXPECT_EQ(coming.callers, std::vector<std::string>{"tel:+1"});
    EXPECT_EQ(coming.start, "2090-01-01T22:00:00Z");
    EXPECT_EQ(coming.end, "2090-01-02T06:00:00Z");
    EXPECT_EQ(coming.expired, false);
    EXPECT_EQ(coming.group, "all-forwarding");
    const auto past = asked(held, "rule/b");
    EXPECT_EQ(past.state, State::Inactive);
    EXPECT_EQ(past.anonymous, true);
    EXPECT_EQ(past.expired, true);
    EXPECT_EQ(past.group, "incoming-barring");
    EXPECT_THAT(errorOf([&] { switchedOn(held, "rule/b"); }), StartsWith("InvalidArgs"));
}

TEST(SingleRules, AreFoundByIdsAsServersHaveThem) {
    const std::vector<std::pair<std::string, std::string>> names{{"Trip", "rule/Trip"},
                                                                 {"trip", "RULE/trip"},
                                                                 {"trip", "rule/trip#2"},
                                                                 {"a/b &amp;\"", "rule/a/b &\""},
                                                                 {"", "rule/"}};
    const auto rules = [&names](Text chosen, bool erased) {
        std::string content;
        for (const auto& [id, label] : names) {
            content += label != chosen ? rule(id, someday, away) : (erased ? "" : rule(id, off + someday, away));
        }
        return diversion(content);
    };
    const auto held = document(rules("", false));
    for (const auto& [id, label] : names) {
        expectContent(switchedOff(held, label), rules(label, false));
        expectContent(switchedOff(held, label, {.erase = true}), rules(label, true));
        expectContent(switchedOn(document(rules(label, false)), label), rules("", false));
    }
    EXPECT_THAT(errorOf([&] { asked(held, "rule/TRIP"); }), StartsWith("NotProvisioned"));
    EXPECT_THAT(errorOf([&] { switchedOff(held, "rule/none"); }), StartsWith("NotProvisioned"));
    EXPECT_THAT(errorOf([&] { switchedOn(held, "rule/trip", {.erase = true}); }), StartsWith("InvalidArgs"));
}

TEST(SingleRules, ComeOnWithoutWakingOthers) {
    expectContent(
        switchedOn(document(diversion(rule("u", "", away) + rule("x", off + someday, away), disabled)), "rule/x"),
        diversion(rule("u", off, away) + rule("x", someday, away)));
    const auto barring = [](Text rest, Text ours) {
        return outgoing(rule("open", rest, allow) + rule("o", rest, bar) + rule("f", only("tel:+1"), allow) +
                        rule("x", ours + someday, bar));
    };
    expectContent(switchedOn(document(barring("", off)), "rule/x"), barring(off, ""));
}

TEST(Lists, TakeAnEntryOnceInWhateverSpelling) {
    const auto barred = [](const std::vector<std::string>& list) { return incoming(rule("l", listing(list), bar)); };
    const std::string sip = "sip:+15555550101@ims.example;user=phone";
    const std::string national = "tel:07700900123;phone-context=ims.example";
    const auto held = document(barred({sip, national}));
    const std::vector<std::string> same{"+1 555 555 0101", "+447700900123"};
    expectContent(switchedOn(held, "icb-from", {.identities = same, .add = true}), barred({sip, national}));
    expectContent(switchedOn(held, "icb-from", {.identities = {{"+15555550102"}}, .add = true}),
                  barred({sip, national, "tel:+15555550102"}));
    expectContent(switchedOn(held, "icb-from", {.identities = {{"+447700900123", "+15555550199"}}, .remove = true}),
                  barred({sip}));
}

TEST(Lists, AreNeverLeftEmpty) {
    const Options last{.identities = {{"+1555"}}, .remove = true};
    const auto dormant = rule("d", off + only("tel:+15550102"), bar);
    const auto held = document(incoming(rule("l", only("tel:+1555"), bar) + dormant));
    expectContent(switchedOn(held, "icb-from", last), incoming(dormant));
    expectContent(switchedOn(held, "icb-from", last, {.erasedList = ErasedList::Stays}),
                  incoming(rule("l", off + only("tel:+1555"), bar) + dormant));
    expectContent(switchedOn(document(""), "icb-from", last), "");
    for (const auto& rules :
         {rule("e", allBut("tel:+1555"), bar), rule("a", only("tel:+1555"), allow) + rule("b", others, bar)}) {
        EXPECT_THAT(errorOf([&] { switchedOn(document(incoming(rules)), "icb-except", last); }),
                    testing::HasSubstr("would bar every caller"));
    }
}

TEST(Lists, NeedOneDirectionAndIdentities) {
    for (const auto& options :
         {Options{.add = true}, Options{.identities = {{"+1555"}}, .add = true, .remove = true}}) {
        EXPECT_THAT(errorOf([&] { validate(Action::Activate, "icb-from", options); }), StartsWith("InvalidArgs"));
    }
}

} // namespace xcapclient::simservs::sample
