// A service's state is what happens to calls, whether a standing or a timed rule takes them.
#include "harness/harness.hpp"

namespace harness::until {
namespace {

const std::string end = "2090-01-15T08:00:00Z";

struct ALine : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard() + Keys{{"voicemail", "+15555550199"}}};

    /// Where an incoming call goes.
    std::string fate(const Words& call = {}) {
        const auto result = daemon.call(Words{"explain", "incoming"} + call);
        return result[result.has("target") ? "target" : "outcome"].text();
    }
    Outcome bus(const Words& call) { return daemon.busctl(Words{"call", busName, linePath(), lineInterface} + call); }
};

struct ATimedRuleInForce : ALine {
    ATimedRuleInForce() { network.load(readFile(sourceFile("tests/data/timed-rule-in-force.xml"))); }
};

TEST_F(ATimedRuleInForce, IsItsServicesStateAndGoesOffWithIt) {
    const auto status = daemon.call({"mmi", "*#21#"})["cfu"];
    EXPECT_EQ(status["state"], "active");
    EXPECT_EQ(status["number"], "+15555550155");
    EXPECT_EQ(status["end"], "2090-01-01T00:00:00Z");
    EXPECT_FALSE(status.has("other-rules") || status.has("then"));
    EXPECT_EQ(daemon.call({"mmi", "#21#"})["cfu"]["also-changed"], Words{"rule/portal"});
    EXPECT_EQ(fate(), "delivered");
}

TEST_F(ATimedRuleInForce, GivesWayToANewNumber) {
    const auto status = daemon.call({"mmi", "**21*+15555550100#"})["cfu"];
    EXPECT_EQ(status["also-changed"], Words{"rule/portal"});
    EXPECT_FALSE(status.has("end"));
    EXPECT_EQ(fate(), "tel:+15555550100");
}

TEST_F(ATimedRuleInForce, LeavesItsNumberForTheNextActivationUnlessErased) {
    EXPECT_EQ(daemon.call({"deactivate", "cfu"})["number"], "+15555550155");
    daemon.restart();
    daemon.call({"activate", "cfu"});
    EXPECT_EQ(fate({"--at", "2095-01-01T00:00:00Z"}), "tel:+15555550155");
    daemon.call({"activate", "rule/portal"});
    EXPECT_FALSE(daemon.call({"deactivate", "cfu", "--erase"}).has("target"));
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu"}), "InvalidArgs", "target"));
}

TEST_F(ATimedRuleInForce, OverridesOtherServicesInItsServicesName) {
    EXPECT_EQ(daemon.call({"activate", "cfb", "+15555550100"})["overridden-by"], Words{"cfu"});
}

using APeriod = ALine;

TEST_F(APeriod, IsOneWriteAfterWhichVoicemailResumes) {
    daemon.call({"activate", "cfnr", "voicemail"});
    network.forgetEvents();
    const auto status = daemon.call({"activate", "cfnr", "+15555550100", "--end", end});
    EXPECT_EQ(network.requests().size(), 3U);
    EXPECT_EQ(status["service"], "cfnr");
    EXPECT_EQ(status["end"], end);
    EXPECT_EQ(status["voicemail"], false);
    EXPECT_EQ(status["then"], "tel:+15555550199");
    EXPECT_EQ(status["then-voicemail"], true);
    EXPECT_EQ(status["also-changed"], Words{});
    EXPECT_EQ(fate({"--when", "no-answer"}), "tel:+15555550100");
    EXPECT_EQ(fate({"--when", "no-answer", "--at", end}), "tel:+15555550199");
    EXPECT_TRUE(contains(daemon.ctl({"status", "cfnr"}).out, "then to voicemail"));
}

TEST_F(APeriod, EndsAStandingRuleThatDoesTheSameAndIsReplacedByTheNext) {
    for (const auto& service : {Words{"cfu", "+15555550100"}, Words{"icb"}}) {
        daemon.call(Words{"activate"} + service);
        daemon.call({"activate", service[0], "--end", "2080-01-01T00:00:00Z"});
        EXPECT_EQ(daemon.call({"activate", service[0], "--end", end})["end"], end);
        EXPECT_EQ(daemon.call({"activate", service[0], "--end", end})["changed"], false);
        EXPECT_EQ(network.document().values("//cp:rule[.//cp:validity]/@id"), Words{service[0] + "-until"});
        EXPECT_NE(fate(), "delivered");
        EXPECT_EQ(fate({"--at", end}), "delivered");
        daemon.call({"deactivate", service[0], "--erase"});
        EXPECT_FALSE(network.document().has("//cp:validity"));
    }
}

TEST_F(APeriod, ThatStartsLaterOutlastsItsServiceButNotItsGroup) {
    const auto status = daemon.call({"activate", "cfu", "+15555550100", "--start", end});
    EXPECT_EQ(status["state"], "inactive");
    EXPECT_EQ(daemon.call({"deactivate", "cfu"})["other-rules"], Words{"rule/cfu-until"});
    daemon.call({"activate", "cfu", "+15555550101"});
    EXPECT_EQ(fate({"--at", end}), "tel:+15555550100");
    daemon.call({"deactivate", "all-forwarding"});
    EXPECT_EQ(fate({"--at", end}), "delivered");
}

TEST_F(APeriod, ChangesNothingWhereTheServerTakesNoNewRule) {
    daemon.call({"activate", "cfu", "+15555550100"});
    const auto before = network.document().outline();
    network.quirk("no-new-rules");
    const auto outcome = daemon.json({"activate", "cfu", "--end", end});
    EXPECT_TRUE(failedWith(outcome, "NotProvisioned"));
    EXPECT_EQ(outcome.json()["error"]["reason"], "rule-refused");
    EXPECT_EQ(network.document().outline(), before);
}

using AVersion = ALine;

TEST_F(AVersion, FollowsOnlyItsOwnServiceAndGuardsAChange) {
    const auto version = [this] { return daemon.call({"status", "cfu"})["version"].text(); };
    const auto seen = version();
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "35"});
    daemon.restart();
    EXPECT_EQ(version(), seen);
    const auto next = daemon.call({"activate", "cfu", "+15555550101", "--if-version", seen})["version"];
    EXPECT_EQ(next, version());
    network.forgetEvents();
    const auto outcome = daemon.json({"deactivate", "cfu", "--if-version", seen});
    EXPECT_TRUE(failedWith(outcome, "Conflict"));
    EXPECT_EQ(outcome.json()["error"]["reason"], "outdated");
    EXPECT_TRUE(network.writes().empty());
}

using Classes = ALine;

// TS 27.007 7.4
TEST_F(Classes, GiveVoiceARuleOfItsOwnOnlyWhereVideoHasOne) {
    const Words forVoice{"Activate", "sa{sv}", "cfb", "2", "target", "s", "+15555550100", "classes", "u", "1"};
    network.load(simservs(""));
    EXPECT_TRUE(succeeded(bus(forVoice)));
    EXPECT_EQ(daemon.call({"status", "cfb"})["active-classes"], 17);
    network.load(simservs(""));
    daemon.call({"activate", "cfb/video", "+15555550101"});
    EXPECT_TRUE(succeeded(bus(forVoice)));
    EXPECT_EQ(network.document().values("//ss:media"), (Words{"video", "audio"}));
    EXPECT_EQ(daemon.call({"status", "cfb"})["active-classes"], 1);
    EXPECT_TRUE(contains(bus({"Query", "sa{sv}", "cfb", "1", "classes", "u", "4"}).err, "fax"));
}

TEST_F(ALine, ValidatesATargetWithoutTheNetwork) {
    EXPECT_TRUE(succeeded(bus({"Validate", "sa{sv}", "cfu", "1", "target", "s", "+15555550100"})));
    EXPECT_TRUE(contains(bus({"Validate", "sa{sv}", "cfu", "1", "target", "s", "call mum"}).err, "neither"));
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(ALine, TellsAMissingAWrongAndALockedPasswordApart) {
    network.quirk("barring-password");
    EXPECT_EQ(daemon.json({"activate", "ocb"}).json()["error"]["reason"], "password-needed");
    for (const auto* reason : {"password-wrong", "password-wrong", "password-locked", "password-locked"}) {
        EXPECT_EQ(daemon.json({"activate", "ocb", "--password", "0000"}).json()["error"]["reason"], reason);
    }
}

} // namespace
} // namespace harness::until
