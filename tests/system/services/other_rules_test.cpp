// A live rule that belongs to no service is seen, and can be switched off, through each way in.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

struct OtherRules : testing::Test {
    static std::string forwardingUntil(const std::string& until, const std::string& conditions = "<anonymous/>") {
        return simservs(fmt::format(
            "<communication-diversion active='true'><cp:ruleset><cp:rule id='away'><cp:conditions>{}<cp:validity>"
            "<cp:from>2020-01-01T00:00:00Z</cp:from><cp:until>{}</cp:until></cp:validity></cp:conditions><cp:actions>"
            "<forward-to><target>tel:+15555550142</target></forward-to></cp:actions></cp:rule></cp:ruleset>"
            "</communication-diversion>",
            conditions, until));
    }

    void SetUp() override { network.load(forwardingUntil("2099-01-01T00:00:00Z")); }

    /// The rule is marked, and otherwise as it was.
    void expectOnlyMarked() {
        const auto document = network.document();
        EXPECT_TRUE(document.has("//cp:rule[@id='away']/cp:conditions/ss:rule-deactivated"));
        EXPECT_EQ(document.outline("//ss:rule-deactivated"),
                  Document(forwardingUntil("2099-01-01T00:00:00Z")).outline());
    }

    Network network;
    Daemon daemon{network.keys() + softCard()};
};

TEST_F(OtherRules, AreSeenInEveryAnswer) {
    const auto group = daemon.call({"status", "all-forwarding"});
    EXPECT_EQ(group["state"], "mixed");
    EXPECT_EQ(group["other-rules"], Words{"rule/away"});
    EXPECT_EQ(daemon.call({"mmi", "*#21#"})["cfu"]["other-rules"], Words{"rule/away"});
    for (const auto& command : std::vector<Words>{
             {"status"}, {"status", "cfu"}, {"status", "all-forwarding"}, {"mmi", "*#002#"}, {"deactivate", "cfu"}}) {
        EXPECT_TRUE(contains(daemon.ctl(command).out, "other rules act on these calls: rule/away")) << command.back();
    }
    EXPECT_TRUE(contains(daemon.ctl({"status", "all-forwarding"}).out, "+15555550142"));
    const std::string named = "\r\n+XCAP: \"rule/away\",\"active\"";
    EXPECT_TRUE(contains(daemon.ctl({"at"}, "AT+CCFC=4,2,,,1").out, "+CCFC: 1,1" + named));
    EXPECT_TRUE(contains(daemon.ctl({"at"}, "AT+CCFC=0,2").out, "+CCFC: 0,7" + named));
    EXPECT_TRUE(contains(daemon.ctl({"at"}, "ATD*#002#;").out, named));
    EXPECT_EQ(daemon.property("Services")["rule/away"], "active");
    EXPECT_EQ(daemon.property("Services")["all-forwarding"], "mixed");
}

TEST_F(OtherRules, GoOffWithTheirGroup) {
    for (const auto& command : std::vector<Words>{{"deactivate", "all-forwarding", "--erase"}, {"mmi", "##002#"}}) {
        SetUp();
        EXPECT_TRUE(contains(daemon.ctl(command).out, "Also changed: rule/away"));
        expectOnlyMarked();
    }
    for (const auto* line : {"ATD##002#;", "AT+CCFC=4,4", "AT+CCFC=4,0,,,1", R"(AT+XCAP="deactivate","rule/away")"}) {
        SCOPED_TRACE(line);
        SetUp();
        EXPECT_EQ(daemon.ctl({"at"}, line).out, "\r\nOK\r\n");
        expectOnlyMarked();
        EXPECT_EQ(daemon.ctl({"at"}, "AT+CCFC=4,2").out, "\r\n+CCFC: 0,7\r\n\r\nOK\r\n");
    }
}

TEST_F(OtherRules, OneThatTheServerKeepsLeavesTheGroupMixed) {
    network.fault("keep-foreign");
    const auto outcome = daemon.ctl({"mmi", "##002#"});
    EXPECT_TRUE(contains(outcome.out + outcome.err, "away")) << outcome;
    EXPECT_EQ(daemon.call({"status", "all-forwarding"})["state"], "mixed");
    for (const auto* line : {"AT+CCFC=4,4", "ATD##002#;"}) {
        EXPECT_EQ(daemon.ctl({"at"}, line).out, "\r\nERROR\r\n") << "OK would say that all is off";
    }
}

TEST_F(OtherRules, ATimedRuleThatTheServerKeepsIsNamedAndNeverCountsAsOff) {
    network.load(forwardingUntil("2099-01-01T00:00:00Z", ""));
    network.fault("keep-foreign");
    EXPECT_TRUE(failedWith(daemon.json({"deactivate", "cfu"}), "Rejected", "rule/away"));
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", "+15555550100"}), "NotProvisioned", "rule/away"));
    const auto group = daemon.call({"deactivate", "all-forwarding"});
    EXPECT_EQ(group["state"], "mixed");
    EXPECT_TRUE(contains(group["notes"].dump(), "rule/away"));
    EXPECT_EQ(daemon.ctl({"at"}, "ATD##002#;").out, "\r\nERROR\r\n");
    EXPECT_EQ(daemon.call({"status", "cfu"})["state"], "active");
}

TEST_F(OtherRules, AreSwitchedAndErasedByName) {
    EXPECT_EQ(daemon.call({"deactivate", "rule/away"})["state"], "inactive");
    expectOnlyMarked();
    EXPECT_EQ(daemon.call({"activate", "rule/away"})["state"], "active");
    EXPECT_FALSE(network.document().has("//ss:rule-deactivated"));
    daemon.call({"deactivate", "rule/away", "--erase"});
    EXPECT_FALSE(network.document().has("//cp:rule"));
    EXPECT_FALSE(daemon.property("Services").has("rule/away"));
}

TEST_F(OtherRules, OneThatHasExpiredIsShownSo) {
    network.load(forwardingUntil("2021-01-01T00:00:00Z"));
    EXPECT_EQ(daemon.call({"status", "rule/away"})["expired"], true);
    EXPECT_TRUE(contains(daemon.ctl({"status", "all-forwarding"}).out, "expired"));
    EXPECT_FALSE(daemon.call({"status", "cfu"}).has("other-rules"));
}

TEST_F(OtherRules, ANumberInANameStaysOutOfThePublicProperty) {
    daemon.call({"activate", "icb", "--rule", "bar-15555550101", "--caller", "+15555550101"});
    EXPECT_FALSE(contains(daemon.property("Services").dump(), "5550101"));
    EXPECT_EQ(daemon.property("Services")["incoming-barring"], "mixed");
    EXPECT_TRUE(contains(daemon.ctl({"at"}, "AT+CLCK=\"AC\",2,,1").out, "+CLCK: 1,1\r\n+XCAP: \"rule/bar-"));
}

} // namespace
} // namespace harness
