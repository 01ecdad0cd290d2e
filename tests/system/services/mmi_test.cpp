// Line.Mmi through xcapctl. The codes are those of TS 22.030, annexes B and C.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {

class MmiCodes : public testing::Test {
protected:
    Json dial(const std::string& code) { return daemon.call({"mmi", code}); }
    Words active() { return activeServices(network.document()); }

    Network network;
    Daemon daemon{network.keys() + softCard(), {"--verbose"}};
};

TEST_F(MmiCodes, SwitchAndQueryEveryServiceThatHasOne) {
    const Keys codes{{"oip", "30"},          {"oir", "31"}, {"tip", "76"},       {"tir", "77"},           {"cw", "43"},
                     {"cfu", "21"},          {"cfb", "67"}, {"cfnr", "61"},      {"cfnrc", "62"},         {"icb", "35"},
                     {"icb-roaming", "351"}, {"ocb", "33"}, {"ocb-intl", "331"}, {"ocb-intl-exhc", "332"}};
    for (const auto& [name, code] : codes) {
        SCOPED_TRACE(name);
        const auto reply = dial(fmt::format("*{}{}#", code, name.starts_with("cf") ? "*+15555550100" : ""));
        EXPECT_EQ(reply.keys(), Words{name});
        EXPECT_EQ(reply[name]["changed"], true);
        EXPECT_EQ(active(), name == "cfnrc" ? (Words{name, "cfnl"}) : Words{name}); // IR.92 2.3.8
        EXPECT_EQ(dial(fmt::format("*#{}#", code))[name]["state"], "active");
        EXPECT_EQ(dial(fmt::format("#{}#", code))[name]["state"], "inactive");
        EXPECT_EQ(active(), Words{});
    }
}

TEST_F(MmiCodes, RegisterKeepsTheTargetUntilErase) {
    dial("**61*+15555550100**25#");
    EXPECT_EQ(network.document().value("//ss:NoReplyTimer"), "25");
    dial("#61#");
    EXPECT_EQ(dial("*61#")["cfnr"]["target"], "tel:+15555550100");
    dial("##61#");
    EXPECT_EQ(targetOf(network.document(), "cfnr"), "");
    EXPECT_TRUE(failedWith(daemon.json({"mmi", "*61#"}), "InvalidArgs", "target"));
}

TEST_F(MmiCodes, AGroupReturnsItsMembers) {
    EXPECT_EQ(dial("**004*+15555550100#").keys(), (Words{"cfb", "cfnl", "cfnr", "cfnrc"}));
    EXPECT_EQ(active(), (Words{"cfb", "cfnr", "cfnrc", "cfnl"}));
    const auto shown = daemon.ctl({"mmi", "##002#"});
    EXPECT_TRUE(shown.out.starts_with("Changed:\n  cfu ")) << shown;
    EXPECT_EQ(active(), Words{});

    dial("*35#");
    dial("*331#");
    dial("#333#");
    EXPECT_EQ(active(), Words{"icb"});
    dial("#330#");
    EXPECT_EQ(active(), Words{});
}

TEST_F(MmiCodes, TheBasicServiceGroupPicksTheMedia) {
    dial("**21*+15555550100*24#");
    EXPECT_EQ(network.document().value("//cp:rule[cp:conditions/ss:media='video']//ss:target"), "tel:+15555550100");
    EXPECT_EQ(active(), Words{});
    dial("**21*+15555550101*11#");
    EXPECT_EQ(active(), Words{"cfu"});
}

TEST_F(MmiCodes, ADryRunWritesNothing) {
    const auto shown = daemon.ctl({"mmi", "--dry-run", "**004*+15555550100#"});
    EXPECT_TRUE(shown.out.starts_with("Dry run")) << shown;
    EXPECT_TRUE(contains(shown.out, "PUT "));
    EXPECT_TRUE(network.writes().empty());
}

TEST_F(MmiCodes, AreRefusedWithNoRequestAndNeverRepeated) {
    for (const auto* code : {"*100#", "*#06#", "*31#5550100", "*21*5550100*13#", "**04*7391*8204*8204#"}) {
        const auto outcome = daemon.json({"mmi", code});
        EXPECT_TRUE(failedWith(outcome, "NotSupported", "modem")) << code;
        EXPECT_FALSE(contains(outcome.out + daemon.log(), "*7391"));
    }
    for (const auto* code : {"", "cfu", "*21*5550100", "**61*5550100**35#", "*330#"}) {
        EXPECT_TRUE(failedWith(daemon.json({"mmi", code}), "InvalidArgs")) << code;
    }
    EXPECT_TRUE(network.requests().empty());
}

TEST(MmiPassword, StaysOutOfTheLog) {
    const Network network;
    const Daemon daemon(network.keys() + softCard(), {"--verbose", "--set", "log-identities=yes"});
    daemon.json({"mmi", "*33*7391#"});
    EXPECT_TRUE(contains(daemon.log(), "activate by MMI code"));
    for (const auto* spelling : {"*7391", ":7391@", "%3A7391"}) {
        EXPECT_FALSE(contains(daemon.log(), spelling));
    }
}

} // namespace harness
