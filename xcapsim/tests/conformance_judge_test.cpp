#include "conformance/address.hpp"
#include "conformance/judge.hpp"
#include "conformance_fixture.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace xcapsim::conformance {
namespace {

constexpr std::string_view judgedTarget = "sip:a&b@example.org";
constexpr const char* marker = "<s:rule-deactivated/>";
constexpr const char* forwards =
    "<s:forward-to><s:target> sip:a&amp;b@example.org</s:target><s:notify-caller>true</s:notify-caller></s:forward-to>";
constexpr const char* bars = "<s:allow>false</s:allow>";
constexpr const char* allows = "<s:allow>true</s:allow>";
constexpr const char* allButTarget = R"(<identity><many><except id="sip:a&amp;b@example.org"/></many></identity>)";
constexpr const char* onlyTarget = R"(<identity><one id="sip:a&amp;b@example.org"/></identity>)";

std::string swapped(std::string text, std::string_view from, std::string_view to) {
    const auto at = text.find(from);
    EXPECT_NE(at, std::string::npos) << from << " is not in " << text;
    return at == std::string::npos ? text : text.replace(at, from.size(), to);
}

std::string ruleText(std::string_view conditions, std::string_view actions, std::string_view id = "rule1") {
    return fmt::format(R"(<rule id="{}"><conditions>{}</conditions><actions>{}</actions></rule>)", id, conditions,
                       actions);
}

/// The prefixes are not the texts', since a UE may choose its own.
std::string storedDocument(std::string_view element, std::string_view rules) {
    return fmt::format(R"(<s:simservs xmlns:s="http://uri.etsi.org/ngn/params/xml/simservs/xcap" )"
                       R"(xmlns="urn:ietf:params:xml:ns:common-policy" xmlns:o="urn:oma:xml:xdm:common-policy">)"
                       R"(<s:{0} active="true">{1}</s:{0}></s:simservs>)",
                       element, rules.empty() ? "" : fmt::format("<ruleset>{}</ruleset>", rules));
}

/// What each text shows after activation, written down apart from the table of cases.
struct Shown {
    const char* id;
    const char* element;
    const char* conditions = "";
    const char* actions = nullptr;

    std::string activated() const {
        return storedDocument(element, actions == nullptr ? "" : ruleText(conditions, actions));
    }
    std::string switchedOff() const { return swapped(activated(), "active=\"true\"", "active=\"false\""); }
    std::string marked() const { return swapped(activated(), "</conditions>", std::string(marker) + "</conditions>"); }
    bool older() const { return id[0] == '1'; }
};

constexpr const char* cdiv = "communication-diversion";
constexpr const char* icb = "incoming-communication-barring";
constexpr const char* ocb = "outgoing-communication-barring";

constexpr std::array<Shown, 25> shownByTexts{{
    {"8.1", "originating-identity-presentation"},
    {"8.2", "originating-identity-presentation-restriction"},
    {"8.4", "terminating-identity-presentation"},
    {"8.5", "terminating-identity-presentation-restriction"},
    {"8.7", cdiv, "", forwards},
    {"8.9", cdiv, "<s:not-registered/>", forwards},
    {"8.11", cdiv, "<s:busy/>", forwards},
    {"8.13", cdiv, "<s:not-reachable/>", forwards},
    {"8.15", cdiv, "<s:no-answer/>", forwards},
    {"8.17", icb, "", bars},
    {"8.18", icb, allButTarget, bars},
    {"8.19", icb, "<s:anonymous/>", bars},
    {"8.21", ocb, "", bars},
    {"8.22", ocb, "<s:international/>", bars},
    {"8.23", ocb, "<s:international-exHC/>", bars},
    {"8.24", ocb, "<s:roaming/><s:international-exHC/>", bars},
    {"8.25", icb, "<s:roaming/>", bars},
    {"8.39", "originating-identity-presentation"},
    {"8.39a", "originating-identity-presentation"},
    {"15.5", cdiv, "", forwards},
    {"15.7", cdiv, "<s:no-answer/>", forwards},
    {"15.9", cdiv, "<s:busy/>", forwards},
    {"15.10", cdiv, "<s:not-registered/>", forwards},
    {"15.10a", cdiv, "<s:not-reachable/>", forwards},
    {"15.13", icb, allButTarget, bars},
}};

Verdict verdictOn(std::string_view id, Phase phase, std::string_view document) {
    auto verdict = judge(caseNumbered(id), phase, document, judgedTarget);
    EXPECT_EQ(verdict.passed, verdict.finding.empty());
    return verdict;
}

bool isOn(std::string_view id, std::string_view document) {
    return verdictOn(id, Phase::Activation, document).passed;
}
bool isOff(std::string_view id, std::string_view document) {
    return verdictOn(id, Phase::Deactivation, document).passed;
}

TEST(SimVerdict, PassesItsOwnServiceAndNoOther) {
    ASSERT_EQ(allCases().size(), shownByTexts.size());
    for (const auto& testCase : allCases()) {
        for (const auto& shown : shownByTexts) {
            EXPECT_EQ(isOn(testCase.id, shown.activated()), caseNumbered(shown.id).service == testCase.service)
                << testCase.id << " given " << shown.id;
        }
    }
}

TEST(SimVerdict, FailsAUeThatDoesNothing) {
    for (const auto& testCase : allCases()) {
        const auto starts = startsOf(testCase, judgedTarget);
        EXPECT_FALSE(starts.empty());
        for (const auto& start : starts) {
            EXPECT_FALSE(isOn(testCase.id, start.document)) << testCase.id << start.name;
        }
    }
}

TEST(SimVerdict, TheGivenDocumentsLackOnlyTheSwitch) {
    for (const auto& testCase : allCases()) {
        if (testCase.requirements.givenStart) {
            const auto start = startsOf(testCase, judgedTarget).front().document;
            const auto on = testCase.action == Action::Toggle ? swapped(start, "false", "true")
                                                              : swapped(start, "<rule-deactivated/>", "");
            EXPECT_TRUE(isOn(testCase.id, on)) << testCase.id;
        }
    }
}

TEST(SimVerdict, FailsAWrongTargetOrAllow) {
    for (const auto& shown : shownByTexts) {
        SCOPED_TRACE(shown.id);
        if (caseNumbered(shown.id).takesTarget()) {
            EXPECT_FALSE(isOn(shown.id, swapped(shown.activated(), "example.org", "example.com")));
        }
        if (shown.actions == bars) {
            // Table 8.18.3.3-2 shows true.
            EXPECT_EQ(isOn(shown.id, swapped(shown.activated(), bars, allows)), std::string_view(shown.id) == "8.18");
            EXPECT_FALSE(isOn(shown.id, swapped(shown.activated(), bars, "")));
        }
    }
}

TEST(SimVerdict, TakesEachGenerationsWayToDeactivate) {
    for (const auto& shown : shownByTexts) {
        const std::string id = shown.id;
        SCOPED_TRACE(id);
        EXPECT_FALSE(isOff(id, shown.activated()));
        EXPECT_FALSE(isOn(id, shown.switchedOff()));
        EXPECT_EQ(isOff(id, shown.switchedOff()),
                  shown.older() || shown.actions == nullptr || id == "8.18" || id == "8.23");
        if (shown.actions != nullptr) {
            EXPECT_FALSE(isOn(id, shown.marked()));
            EXPECT_EQ(isOff(id, shown.marked()), !shown.older());
        }
    }
}

TEST(SimVerdict, OnlyTheOlderCasesNeedActiveWrittenOut) {
    for (const auto& shown : shownByTexts) {
        EXPECT_EQ(isOn(shown.id, swapped(shown.activated(), " active=\"true\"", "")), !shown.older()) << shown.id;
    }
}

TEST(SimVerdict, TheGivenRuleMustBeKept) {
    const auto added = storedDocument(cdiv, ruleText(marker, forwards) + ruleText("", forwards, "mine"));
    EXPECT_FALSE(isOn("8.7", added));
    EXPECT_FALSE(isOff("8.7", added));
    EXPECT_TRUE(isOn("15.5", added));
    EXPECT_FALSE(isOn("8.7", storedDocument(cdiv, ruleText("", forwards, "mine"))));
    EXPECT_TRUE(isOn("8.23", storedDocument(ocb, ruleText("<s:international-exHC/>", bars, "mine"))));
    const auto unnotified =
        storedDocument(cdiv, ruleText("", swapped(forwards, "<s:notify-caller>true</s:notify-caller>", "")));
    EXPECT_FALSE(isOn("8.7", unnotified));
    EXPECT_TRUE(isOn("15.5", unnotified));
    EXPECT_FALSE(isOff("8.7", storedDocument(cdiv, ruleText(marker, ""))));
}

TEST(SimVerdict, TakesOtherFormsThatTheTextsAllow) {
    EXPECT_TRUE(isOn("8.17", swapped(storedDocument(icb, ruleText("", bars)), "<conditions></conditions>", "")));
    EXPECT_TRUE(isOn("8.21", storedDocument("outcoming-communication-barring", ruleText("", bars))));
    EXPECT_TRUE(isOn("15.9", storedDocument(cdiv, ruleText("<s:busy/><s:media>audio</s:media>", forwards))));
    EXPECT_FALSE(isOn("15.5", storedDocument(cdiv, ruleText("<s:media>audio</s:media>", forwards))));
    EXPECT_TRUE(isOff("15.5", swapped(storedDocument(cdiv, ""), "true", "false")));
}

TEST(SimVerdict, TheTimerMayStandInEitherPlace) {
    const auto document = storedDocument(cdiv, ruleText("<s:no-answer/>", forwards));
    for (const std::string place : {"<ruleset>", "</actions>"}) {
        EXPECT_TRUE(isOn("15.7", swapped(document, place, "<s:NoReplyTimer>10</s:NoReplyTimer>" + place)));
        EXPECT_FALSE(isOn("15.7", swapped(document, place, "<s:NoReplyTimer>20</s:NoReplyTimer>" + place)));
    }
}

// XML Schema part 2, 3.3.25.1: a positiveInteger may have a plus sign and leading zeros.
TEST(SimVerdict, TheTimerCountsByItsValue) {
    const auto document = storedDocument(cdiv, ruleText("<s:no-answer/>", forwards));
    EXPECT_TRUE(isOn("15.7", swapped(document, "<ruleset>", "<s:NoReplyTimer> +010 </s:NoReplyTimer><ruleset>")));
    EXPECT_FALSE(isOn("15.7", swapped(document, "<ruleset>", "<s:NoReplyTimer>-10</s:NoReplyTimer><ruleset>")));
}

TEST(SimVerdict, TheExceptionMayBeAPairOfRules) {
    const auto first = ruleText(onlyTarget, allows, "a");
    const auto second = ruleText("<o:other-identity/>", bars, "b");
    for (const auto* id : {"8.18", "15.13"}) {
        EXPECT_TRUE(isOn(id, storedDocument(icb, first + second)));
        EXPECT_FALSE(isOn(id, storedDocument(icb, first)));
        EXPECT_FALSE(isOn(id, storedDocument(icb, second)));
        EXPECT_FALSE(isOn(id, storedDocument(icb, swapped(first, allows, bars) + second)));
        EXPECT_FALSE(isOn(id, storedDocument(icb, first + swapped(second, bars, allows))));
        EXPECT_FALSE(isOn(id, storedDocument(icb, swapped(first, ".org", ".com") + second)));
    }
    const auto mark = [](const std::string& rule) {
        return swapped(rule, "<conditions>", std::string("<conditions>") + marker);
    };
    EXPECT_FALSE(isOff("8.18", storedDocument(icb, first + mark(second))));
    EXPECT_TRUE(isOff("8.18", storedDocument(icb, mark(first) + mark(second))));
}

TEST(SimVerdict, WhatTheTextsShowHasNoWarning) {
    for (const auto& shown : shownByTexts) {
        EXPECT_TRUE(verdictOn(shown.id, Phase::Activation, shown.activated()).warnings.empty()) << shown.id;
    }
}

TEST(SimVerdict, FailsARuleThatAVoiceCallMayMiss) {
    for (const auto& shown : shownByTexts) {
        for (const std::string condition :
             {"<s:media>video</s:media>", "<s:media>audio</s:media><s:media>video</s:media>", "<validity/>",
              "<s:presence-status>away</s:presence-status>", "<o:external-list/>", "<s:communication-diverted/>"}) {
            if (shown.actions != nullptr) {
                EXPECT_FALSE(isOn(shown.id, swapped(shown.activated(), "</conditions>", condition + "</conditions>")))
                    << shown.id << condition;
            }
        }
    }
    EXPECT_FALSE(isOn("15.13", storedDocument(icb, ruleText(std::string(allButTarget) + "<s:roaming/>", bars))));
    EXPECT_FALSE(isOff("8.11", storedDocument(cdiv, ruleText("<s:busy/><s:rule-deactivated/><validity/>", forwards))));
    EXPECT_TRUE(isOn("15.9", storedDocument(cdiv, ruleText("<s:busy/><s:media>video</s:media>", forwards, "video") +
                                                      ruleText("<s:busy/>", forwards))));
}

TEST(SimVerdict, WarnsOfWhatElseIsInForce) {
    const auto warnings = [](std::string_view id, const std::string& document, Phase phase = Phase::Activation) {
        const auto verdict = verdictOn(id, phase, document);
        EXPECT_TRUE(verdict.passed) << verdict.finding;
        return verdict.warnings.size();
    };
    const auto roaming = ruleText("<s:roaming/>", bars);
    EXPECT_EQ(warnings("8.25", storedDocument(icb, roaming + ruleText("", allows, "all"))), 1U);
    EXPECT_EQ(warnings("8.25", storedDocument(icb, roaming + ruleText("", bars, "all"))), 1U);
    EXPECT_EQ(warnings("8.25", storedDocument(icb, roaming + ruleText(marker, bars, "all"))), 0U);
    EXPECT_EQ(warnings("8.17", storedDocument(icb, ruleText(marker, bars) + ruleText("<s:roaming/>", bars, "left")),
                       Phase::Deactivation),
              1U);
    // GSMA IR.92 2.3 pairs not-registered with not-reachable, and with nothing else.
    const auto twin = ruleText("<s:not-registered/>", forwards, "twin");
    EXPECT_EQ(warnings("8.13", storedDocument(cdiv, ruleText("<s:not-reachable/>", forwards) + twin)), 0U);
    EXPECT_EQ(warnings("8.11", storedDocument(cdiv, ruleText("<s:busy/>", forwards) + twin)), 1U);
    const auto restricted = storedDocument("originating-identity-presentation-restriction", "");
    EXPECT_EQ(
        warnings("8.2", swapped(restricted, "\"true\">",
                                "\"true\"><s:default-behaviour>presentation-not-restricted</s:default-behaviour>")),
        1U);
}

// The examples of RFC 3261 19.1.4 and 19.1.6, and RFC 3966 6.
TEST(SimVerdict, KnowsAPartyInEachSpelling) {
    EXPECT_TRUE(sameParty("tel:+358-555-1234567;postd=pp22", "sip:+358-555-1234567;postd=pp22@foo.com;user=phone"));
    EXPECT_TRUE(sameParty("sip:%61lice@atlanta.com;transport=TCP", "sip:alice@AtLanTa.CoM;Transport=tcp"));
    EXPECT_TRUE(sameParty("tel:+1-201-555-0123", "tel:+12015550123"));
    EXPECT_FALSE(sameParty("SIP:ALICE@AtLanTa.CoM", "sip:alice@AtLanTa.CoM"));
    EXPECT_FALSE(sameParty("tel:7042;phone-context=example.com", "tel:7042;phone-context=example.org"));
    for (const auto* other : {"tel:12015550123", "+12015550123", "sip:+12015550123", "tel:+12015550123;ext=1",
                              "sip:+120155501234@foo.com;user=phone", "tel:%", ""}) {
        EXPECT_FALSE(sameParty("tel:+12015550123", other)) << other;
    }
}

TEST(SimVerdict, AFailNamesTheStepAndWhatWasFound) {
    const auto wrong = verdictOn("8.11", Phase::Activation, storedDocument(cdiv, ruleText("<busy/>", forwards)));
    EXPECT_EQ(wrong.step, "step 6");
    EXPECT_EQ(wrong.finding, "<communication-diversion> has no rule for <busy>; found rule \"rule1\" "
                             "(busy in the namespace \"urn:ietf:params:xml:ns:common-policy\")");
    const auto broken = verdictOn("8.1", Phase::Deactivation, "<simservs");
    EXPECT_EQ(broken.step, "step 9");
    EXPECT_TRUE(broken.finding.starts_with("the stored document cannot be read"));
    EXPECT_FALSE(isOff("8.1", ""));
    EXPECT_THROW(caseNumbered("8.3"), std::out_of_range);
}

} // namespace
} // namespace xcapsim::conformance
