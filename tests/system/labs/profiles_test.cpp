// The shipped profiles, by name. The conformance cases try those of TS 34.229 in full.
#include "harness/harness.hpp"

#include <filesystem>
#include <fmt/format.h>

namespace harness {

class Ir92Profile : public testing::Test {
protected:
    /// How many rules each write since the last time carried.
    std::vector<std::size_t> rulesInEachWrite() {
        std::vector<std::size_t> counts;
        for (const auto& write : network.writes()) {
            counts.push_back(Document(write["body"].text()).values("//cp:rule").size());
        }
        network.forgetEvents();
        return counts;
    }

    void loadDiversion(const std::string& condition) {
        network.load(simservs(fmt::format(
            "<communication-diversion active='true'><cp:ruleset><cp:rule id='r'><cp:conditions><rule-deactivated/>{}"
            "</cp:conditions><cp:actions><forward-to><target/></forward-to></cp:actions></cp:rule></cp:ruleset>"
            "</communication-diversion>",
            condition)));
    }

    using Counts = std::vector<std::size_t>;
    Network network;
    Daemon daemon{network.keys() + softCard() + Keys{{"profile", "ir92"}}};
};

TEST_F(Ir92Profile, SendsOneRuleInEachRequest) {
    daemon.call({"activate", "conditional-forwarding", "+15555550100"});
    EXPECT_EQ(rulesInEachWrite(), (Counts{1, 1, 1, 1}));
    EXPECT_EQ(activeServices(network.document()), (Words{"cfb", "cfnr", "cfnrc", "cfnl"}));
    daemon.call({"deactivate", "all-forwarding"});
    EXPECT_EQ(rulesInEachWrite(), (Counts{1, 1, 1, 1}));
    EXPECT_TRUE(network.document().has("//ss:communication-diversion[@active='true']"));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

TEST_F(Ir92Profile, ChangesTheTimerApartFromTheRule) {
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "10"});
    EXPECT_EQ(rulesInEachWrite(), (Counts{0, 1}));
    EXPECT_EQ(network.document().value("//ss:NoReplyTimer"), "10");
}

TEST_F(Ir92Profile, CreatesTheTimerTogetherWithTheRuleset) {
    loadDiversion("<no-answer/>");
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "10"});
    EXPECT_TRUE(
        Document(network.writes().at(0)["body"].text()).has("/ss:communication-diversion[ss:NoReplyTimer]/cp:ruleset"));
    EXPECT_TRUE(isActive(network.document(), "cfnr"));
}

TEST_F(Ir92Profile, CreatesNoRule) {
    loadDiversion("<not-reachable/>");
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfb", "+15555550100"}), "NotProvisioned"));
    EXPECT_TRUE(network.writes().empty());
    daemon.call({"activate", "cfnrc", "+15555550100"});
    EXPECT_EQ(network.document().values("//cp:rule/@id"), Words{"r"});
}

TEST_F(Ir92Profile, NotLoggedInFollowsNotReachable) {
    EXPECT_EQ(daemon.call({"activate", "cfnrc", "+15555550100"})["also-changed"], Words{"cfnl"});
    EXPECT_EQ(rulesInEachWrite(), (Counts{1, 1}));
    EXPECT_EQ(targetOf(network.document(), "cfnl"), "tel:+15555550100");
    EXPECT_EQ(activeServices(network.document()), (Words{"cfnrc", "cfnl"}));
    daemon.call({"deactivate", "cfnrc"});
    EXPECT_EQ(activeServices(network.document()), Words{});
}

// In TS 27.007, class 1 is voice.
TEST_F(Ir92Profile, SwitchingVoiceOffLeavesTheFollowersVideoRule) {
    loadDiversion("<not-registered/><media>video</media>");
    daemon.call({"activate", "cfnl", "+15555550100", "--media", "video"});
    EXPECT_TRUE(contains(daemon.ctl({"at"}, "AT+CCFC=3,0,,,1").out, "OK"));
    EXPECT_EQ(daemon.call({"status", "cfnl", "--media", "video"})["state"], "active");
}

TEST(Profiles, TheGenerationsDeactivateDifferently) {
    for (const auto& [profile, active] : Keys{{"34.229-5", "true"}, {"34.229-1", "false"}}) {
        Network network;
        const Daemon daemon(network.keys() + softCard() + Keys{{"profile", profile}});
        daemon.call({"activate", "cfu", "+15555550100"});
        daemon.call({"deactivate", "cfu"});
        EXPECT_EQ(network.document().value("//ss:communication-diversion/@active"), active) << profile;
    }
}

TEST(Profiles, AreFoundBesideTheInstalledDaemon) {
    const Folder root;
    ASSERT_TRUE(succeeded(run({tool("cmake"), "--install", program("..")}, {{"DESTDIR", root.path()}})));
    std::string installed;
    for (const auto& file : std::filesystem::recursive_directory_iterator(root.path())) {
        installed = file.path().string().ends_with("bin/xcapd") ? file.path().string() : installed;
    }
    const auto check = [&installed](const std::string& profile) {
        return run({installed, "--check-config", "--set", "sim=at:/dev/null", "--set", "profile=" + profile});
    };
    for (const auto* profile : {"ir92", "34.229-1", "34.229-5"}) {
        EXPECT_TRUE(succeeded(check(profile)));
    }
    EXPECT_TRUE(exitedWith(check("ir.92"), 2, "did you mean 'ir92'? (a profile is a name in " + root.path()));
}

} // namespace harness
