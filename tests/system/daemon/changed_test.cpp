// The signal Changed, as gdbus and `xcapctl monitor` hear it.
#include "harness/harness.hpp"

#include <sstream>

namespace harness {
namespace {

struct ChangedSignal : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};
    Process listener{{tool("gdbus"), "monitor", "--session", "--dest", busName}, daemon.bus().environment()};
    std::size_t marks = 0;

    void SetUp() override { listener.waitFor("is owned by"); }

    /// The argument of each signal since the last look. A change of tip marks the end, since signals keep their order.
    Words heard() {
        daemon.call({"status"});
        daemon.call({isActive(network.document(), "tip") ? "deactivate" : "activate", "tip"});
        const std::string start = std::string(lineInterface) + ".Changed ([";
        listener.waitFor(start + "'tip']", ++marks);
        Words signals;
        std::size_t passed = 0;
        std::istringstream lines(listener.out());
        for (std::string line; std::getline(lines, line);) {
            if (const auto at = line.find(start); at != std::string::npos) {
                const auto names = line.substr(at + start.size(), line.rfind(']') - at - start.size());
                if (names == "'tip'") {
                    ++passed;
                } else if (passed + 1 == marks) {
                    signals.push_back(names);
                }
            }
        }
        return signals;
    }

    /// As another device would.
    void forwardWhenBusyTo(const std::string& target) {
        network.load(simservs(R"(<terminating-identity-presentation active="false"/>)"
                              R"(<communication-diversion active="true"><cp:ruleset><cp:rule id="cfb">)"
                              "<cp:conditions><busy/></cp:conditions><cp:actions><forward-to><target>" +
                              target +
                              "</target></forward-to></cp:actions></cp:rule></cp:ruleset></communication-diversion>"));
    }
};

TEST_F(ChangedSignal, NamesAServiceWhoseStateTargetTimerOrListHasChanged) {
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "10"});
    daemon.call({"activate", "cfnr", "+15555550101"});
    daemon.call({"activate", "cfnr", "--timer", "25"});
    EXPECT_EQ(heard(), (Words{"'cfnr'", "'cfnr'", "'cfnr'"}));

    daemon.call({"activate", "icb-from", "+15555550100"});
    daemon.call({"activate", "icb-from", "+15555550101", "--add"});
    daemon.call({"activate", "cfu", "+15555550100"}); // it overrides cfnr, whose own settings stay
    daemon.call({"deactivate", "all-forwarding"});
    EXPECT_EQ(heard(), (Words{"'icb-from'", "'icb-from'", "'cfu'", "'cfnr', 'cfu'"}));
    EXPECT_FALSE(contains(listener.out(), "555555"));
}

TEST_F(ChangedSignal, IsNotSentWhereNothingDiffers) {
    forwardWhenBusyTo("tel:+15555550100");
    daemon.call({"status"});
    daemon.call({"activate", "cfb", "+15555550100"});
    daemon.call({"activate", "cfb", "+15555550101", "--dry-run"});
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfb", "nobody"}), "InvalidArgs", "nobody"));
    daemon.call({"reset"});
    EXPECT_EQ(heard(), Words{});
}

TEST_F(ChangedSignal, TellsOfAnotherDevicesChangeAtTheNextReadEvenAfterAReset) {
    forwardWhenBusyTo("tel:+15555550100");
    daemon.call({"status"});
    daemon.call({"reset"});
    forwardWhenBusyTo("tel:+15555550101");
    daemon.call({"status", "tip"});
    EXPECT_EQ(heard(), Words{"'cfb'"});
}

TEST_F(ChangedSignal, FollowsARuleAndKeepsANumberInItsIdToItself) {
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "trip", "--end", "+2h"});
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "trip", "--end", "+3h"});
    daemon.call({"deactivate", "rule/trip", "--erase"});
    EXPECT_EQ(heard(), Words(3, "'cfu', 'rule/trip'"));

    daemon.call({"activate", "cfu", "+15555550100", "--rule", "from5550123", "--caller", "+15555550123"});
    daemon.call({"activate", "cfu", "+15555550101", "--rule", "from5550123", "--caller", "+15555550123"});
    EXPECT_EQ(heard(), (Words{"'all-forwarding'", "'all-forwarding'"}));
    EXPECT_FALSE(contains(listener.out(), "5550123"));
}

TEST_F(ChangedSignal, NamesAHundredRulesAndTheGroupOfMore) {
    const auto loadRules = [this](int count) {
        std::string rules;
        for (int rule = 0; rule < count; ++rule) {
            rules += R"(<cp:rule id="r)" + std::to_string(rule) +
                     R"("><cp:conditions><cp:identity><cp:one id="sip:a@example.org"/></cp:identity></cp:conditions>)"
                     "<cp:actions><forward-to><target>tel:+15555550100</target></forward-to></cp:actions></cp:rule>";
        }
        network.load(simservs(R"(<terminating-identity-presentation active="false"/>)"
                              R"(<communication-diversion active="true"><cp:ruleset>)" +
                              rules + "</cp:ruleset></communication-diversion>"));
        daemon.call({"status"});
    };
    loadRules(100);
    daemon.call({"deactivate", "rule/r7"});
    EXPECT_EQ(heard(), Words{"'rule/r7'"});
    EXPECT_EQ(daemon.property("Services")["rule/r7"], "inactive");

    loadRules(101);
    heard();
    daemon.call({"deactivate", "rule/r7"});
    EXPECT_EQ(heard(), Words{"'all-forwarding'"});
    EXPECT_FALSE(contains(daemon.property("Services").dump(), "rule/"));
}

TEST_F(ChangedSignal, IsShownByTheMonitor) {
    daemon.call({"activate", "cfu", "+15555550100"});
    auto plain = daemon.startCtl({"monitor"});
    auto json = daemon.startCtl({"--json", "monitor"});
    plain.waitFor("authentication");
    json.waitFor("Authentication");
    daemon.call({"activate", "cfu", "+15555550101"});
    plain.waitFor("default  changed           cfu\n");
    json.waitUntil("a whole line with \"changed\"",
                   [](const Outcome& soFar) { return contains(soFar.out, "changed") && soFar.out.ends_with('\n'); });
    const auto out = json.stop().out;
    const auto event = Json::parse(out.substr(out.rfind('{')));
    EXPECT_EQ(event["line"], "default");
    EXPECT_EQ(event["changed"], Json::parse(R"(["cfu"])"));
}

} // namespace
} // namespace harness
