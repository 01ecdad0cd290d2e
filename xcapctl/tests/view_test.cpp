#include "status_view.hpp"

#include <gmock/gmock.h>

namespace xcapctl {
namespace {

Value statusOf(std::string_view state, Value::Dictionary members = {}) {
    members.push_back({"state", textValue(state)});
    return {std::move(members)};
}

Value listOf(std::string_view item, std::size_t times = 1) {
    return {Value::List(times, textValue(item))};
}

} // namespace

TEST(CtlView, GroupsTheTable) {
    const Value statuses{Value::Dictionary{
        {"rule/night",
         statusOf("active", {{"summary", textValue("forward on validity")}, {"target", textValue("sip:a@b")}})},
        {"cfnr", statusOf("active", {{"target", textValue("sip:box@example.org")},
                                     {"timer", {std::int64_t{20}}},
                                     {"notify-caller", {false}},
                                     {"overridden-by", listOf("cfu")}})},
        {"cfu/video", statusOf("inactive")},
        {"cfu", statusOf("active", {{"target", textValue("tel:+15550100")}, {"number", textValue("+15550100")}})},
        {"cw", statusOf("not-provisioned")},
    }};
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

TEST(CtlView, CutsALongListOnlyInTheTable) {
    const auto status = statusOf("active", {{"service", textValue("icb-from")}, {"identities", listOf("tel:+1", 9)}});
    EXPECT_THAT(statusTable({Value::Dictionary{{"icb-from", status}}}, {}), testing::HasSubstr("and 4 more"));
    EXPECT_EQ(std::ranges::count(statusReport(status, {}), '+'), 9);
}

TEST(CtlView, NoEscapeReachesTheTerminal) {
    const std::string bad = "\x1B[2J\xC2\x9B\r";
    const auto item = textValue(bad);
    const Value request{Value::Dictionary{{"method", item}, {"uri", item}, {"body", item}}};
    const auto status = statusOf(bad, {{"service", item},
                                       {"target", item},
                                       {"identities", listOf(bad)},
                                       {"notes", listOf(bad)},
                                       {"overridden-by", listOf(bad)},
                                       {"also-changed", listOf(bad)},
                                       {"requests", {Value::List{request}}},
                                       {"diff", item}});
    const Value table{Value::Dictionary{{bad, status}, {"rule/a", statusOf("active", {{"summary", item}})}}};
    for (const auto& output : {statusReport(status, {}), statusTable(table, {}), toJson(table)}) {
        EXPECT_THAT(output, testing::HasSubstr("[2J"));
        EXPECT_EQ(output.find_first_of("\x1B\x9B\r"), std::string::npos) << output;
    }
}

TEST(CtlView, JsonKeepsTypesAndEmptyContainers) {
    const Value value{Value::Dictionary{{"a", {Value::List{}}},
                                        {"b", {Value::Dictionary{}}},
                                        {"c", {true}},
                                        {"d", {std::int64_t{5}}},
                                        {"e", listOf("x")}}};
    EXPECT_EQ(toJson(value), R"({"a":[],"b":{},"c":true,"d":5,"e":["x"]})");
}

} // namespace xcapctl
