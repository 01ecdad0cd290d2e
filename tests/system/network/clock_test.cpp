// A device whose clock is wrong. Here it is the network's that is moved.
#include "harness/harness.hpp"

#include <fmt/chrono.h>

namespace harness::clocks {
namespace {

struct Skew {
    std::string name;
    long seconds; ///< by which the network is ahead
};

struct AWrongClock : testing::TestWithParam<Skew> {
    Network network{{"--quirk", fmt::format("clock-{}={}", GetParam().seconds > 0 ? "ahead" : "behind",
                                            std::abs(GetParam().seconds))}};
    Daemon daemon{network.keys() + softCard()};

    /// So many minutes from now, by the network's clock.
    static std::string in(long minutes) {
        const std::time_t time = std::time(nullptr) + GetParam().seconds + minutes * 60;
        return fmt::format("{:%FT%TZ}", fmt::gmtime(time));
    }
    static std::string forwarding(const std::string& from, const std::string& until) {
        return simservs(fmt::format(R"(<communication-diversion><cp:ruleset><cp:rule id="trip"><cp:conditions>
            <cp:validity><cp:from>{}</cp:from><cp:until>{}</cp:until></cp:validity></cp:conditions><cp:actions><forward-to>
            <target>tel:+15555550155</target></forward-to></cp:actions></cp:rule></cp:ruleset></communication-diversion>)",
                                    from, until));
    }
};

TEST_P(AWrongClock, DoesNotDecideWhichRulesAreInForce) {
    network.load(forwarding(in(-10), in(10)));
    EXPECT_EQ(daemon.call({"status", "rule/trip"})["expired"], false);
    EXPECT_EQ(daemon.call({"explain", "incoming"})["outcome"], "forwarded");
    daemon.call({"mmi", "##002#"});
    EXPECT_TRUE(network.document().has("//ss:rule-deactivated"));
    network.load(forwarding(in(-20), in(-10)));
    EXPECT_EQ(daemon.call({"status", "rule/trip"})["expired"], true);
}

TEST_P(AWrongClock, DoesNotDelayANewRule) {
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "trip", "--end", in(10)});
    EXPECT_LT(network.document().value("//cp:from"), in(0));
    EXPECT_TRUE(
        failedWith(daemon.json({"activate", "cfu", "--rule", "trip", "--end", in(-10)}), "InvalidArgs", "past"));
}

TEST_P(AWrongClock, RefusesARelativeTimeAndGivesBothClocks) {
    for (const auto* time : {"+2h", "07:30"}) {
        const auto outcome = daemon.json({"activate", "cfu", "+15555550100", "--rule", "trip", "--end", time});
        EXPECT_TRUE(failedWith(outcome, "InvalidArgs", "this device's clock says 20"));
        EXPECT_TRUE(contains(outcome.out, "the network's says " + in(0).substr(0, 4)));
        EXPECT_TRUE(failedWith(daemon.json({"explain", "incoming", "--at", time}), "InvalidArgs", "clock"));
    }
    EXPECT_TRUE(network.writes().empty());
}

INSTANTIATE_TEST_SUITE_P(ThatIs, AWrongClock,
                         testing::ValuesIn(std::vector<Skew>{
                             {"an hour fast", -3600}, {"an hour slow", 3600}, {"57 years slow", 57L * 365 * 86400}}),
                         ByName());

TEST(AServerWithoutADate, GetsRulesThatHoldWhateverOurClockSays) {
    Network network({"--quirk", "no-date"});
    const Daemon daemon(network.keys() + softCard());
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "trip", "--end", "+2h"});
    EXPECT_LT(network.document().value("//cp:from"), "2001");
}

} // namespace
} // namespace harness::clocks
