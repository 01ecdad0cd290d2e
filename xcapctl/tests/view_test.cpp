#include "output/status_view.hpp"
#include "output/terminal.hpp"

#include <cstdlib>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

Json statusOf(std::string_view state, Json members = {}) {
    members["state"] = state;
    return members;
}

Json listOf(std::string_view item, std::size_t times = 1) {
    return Strings(times, std::string(item));
}

} // namespace

TEST(CtlView, GroupsTheTable) {
    const Json statuses{
        {"rule/night", statusOf("active", {{"summary", "forward on validity"}, {"target", "sip:a@b"}})},
        {"cfnr", statusOf("active", {{"target", "sip:box@example.org"},
                                     {"timer", 20},
                                     {"notify-caller", false},
                                     {"overridden-by", listOf("cfu")}})},
        {"cfu/video", statusOf("inactive")},
        {"cfu", statusOf("active", {{"target", "tel:+15550100"}, {"number", "+15550100"}})},
        {"cw", statusOf("not-provisioned")},
    };
    EXPECT_EQ(statusTable(statuses, {}), R"(Caller ID and call waiting
  cw                Call waiting                    not-provisioned

Forwarding
  cfu               Forward all calls               active    to +15550100
  cfu/video           for video calls               inactive
  cfnr              Forward on no reply             active
                      to sip:box@example.org, after 20 s, no-notify-caller
                    ! overridden by cfu

Other rules
  rule/night                                        active
                      forward on validity, to sip:a@b
)");
}

TEST(CtlView, NamesOtherRulesOnceAndShowsTheirScope) {
    setenv("TZ", "EST5", 1);
    const auto shadowed = statusOf("inactive", {{"service", "cfu"}, {"other-rules", listOf("rule/trip")}});
    const Json statuses{
        {"cfu", shadowed},
        {"cfb", shadowed},
        {"ocb", statusOf("inactive")},
        {"rule/old", statusOf("inactive", {{"expired", true}, {"summary", "bar calls, until 2020-01-01T00:00:00Z"}})},
        {"rule/shop", statusOf("active", {{"summary", "bar calls to +1"}, {"identities", listOf("tel:+1")}})},
        {"rule/trip", statusOf("active", {{"summary", "forward calls, from 2027-01-15T08:00:00+01:00"}})},
    };
    EXPECT_EQ(statusTable(statuses, {}), R"(Forwarding
  cfu               Forward all calls               inactive
  cfb               Forward when busy               inactive
                    ! other rules act on these calls: rule/trip

Outgoing barring
  ocb               Bar all outgoing calls          inactive

Other rules
  rule/old                                          expired
                      bar calls, until 2019-12-31 19:00 EST
  rule/shop                                         active    bar calls to +1
  rule/trip                                         active
                      forward calls, from 2027-01-15 02:00 EST
)");
    EXPECT_THAT(statusReport(shadowed, {}), testing::HasSubstr("! other rules act on these calls: rule/trip"));
    unsetenv("TZ");
}

TEST(CtlView, AChangeToAnotherRuleAloneIsAChange) {
    const auto member = statusOf("inactive", {{"changed", false}, {"also-changed", listOf("rule/away")}});
    EXPECT_THAT(statusReports({{"cfu", member}}, {}), testing::StartsWith("Changed:"));
}

TEST(CtlView, CutsALongListOnlyInTheTable) {
    const auto status = statusOf("active", {{"service", "icb-from"}, {"identities", listOf("tel:+1", 9)}});
    EXPECT_THAT(statusTable({{"icb-from", status}}, {}), testing::HasSubstr("and 4 more"));
    EXPECT_EQ(std::ranges::count(statusReport(status, {}), '+'), 9);
}

TEST(CtlView, NoEscapeReachesTheTerminal) {
    const std::string bad = "\x1B[2J\xC2\x9B\r";
    const auto& item = bad;
    const Json request{{"method", item}, {"uri", item}, {"body", item}};
    const auto status = statusOf(bad, {{"service", item},
                                       {"target", item},
                                       {"identities", listOf(bad)},
                                       {"notes", listOf(bad)},
                                       {"overridden-by", listOf(bad)},
                                       {"other-rules", listOf(bad)},
                                       {"also-changed", listOf(bad)},
                                       {"requests", Json::array({request})},
                                       {"diff", item}});
    const Json table{{bad, status}, {"rule/a", statusOf("active", {{"summary", item}})}};
    for (const auto& output : {statusReport(status, {}), statusTable(table, {}), jsonText(table)}) {
        EXPECT_THAT(output, testing::HasSubstr("[2J"));
        EXPECT_EQ(output.find_first_of("\x1B\x9B\r"), std::string::npos) << output;
    }
}

TEST(CtlView, AlignsByColumnsOnTheScreen) {
    EXPECT_EQ(padded("\u65E5\u672C", 6), "\u65E5\u672C  "); // UAX #11: each is wide
    EXPECT_EQ(padded("e\u0301", 3), "e\u0301  ");
}

TEST(CtlView, JsonKeepsTypesAndEmptyContainers) {
    const Json value{{"a", Json::array()}, {"b", Json::object()}, {"c", true}, {"d", 5}, {"e", listOf("x")}};
    EXPECT_EQ(jsonText(value), R"({"a":[],"b":{},"c":true,"d":5,"e":["x"]})");
}

} // namespace xcapctl
