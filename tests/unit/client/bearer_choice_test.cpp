#include "client/bearer_choice.hpp"
#include "text/text.hpp"

#include <gmock/gmock.h>

namespace xcapclient::client {
namespace {

Attempt attemptOn(const std::string& apn, Setback setback, int minute = 0) {
    return {{Candidate::Kind::Apn, {apn}}, setback, "cause", BootClock::time_point(std::chrono::minutes(minute))};
}

struct BearerRow {
    std::string expected;
    ModemAgent::State modem;
    std::string remembered;
    std::string configured;
    std::vector<Attempt> earlier;
    Setback everyTime = Setback::Unreachable;
};

/// The bearers of one call in which each fails.
std::string orderOfBearers(const BearerRow& row) {
    History history;
    for (const auto& attempt : row.earlier) {
        history[attempt.candidate.id()] = attempt;
    }
    expire(history, BootClock::time_point(std::chrono::minutes(59)));
    const auto candidates = candidatesFor(row.modem, {row.configured}, row.remembered);
    std::vector<Attempt> tried;
    std::vector<std::string> order;
    while (const auto next = nextBearer(candidates, tried, history)) {
        tried.push_back({*next, row.everyTime});
        order.push_back(next->spelling());
    }
    return text::join(order, ", ");
}

} // namespace

TEST(BearerChoice, FollowsTheOrder) {
    using enum Setback;
    const ModemAgent::Connection data{"internet", "wwan0"};
    const ModemAgent::State up{.data = data};
    const std::vector<ModemAgent::Apn> profiles{{"ims"}, {"HOS"}, {.name = "ut", .forXcap = true}, {.forXcap = true}};
    for (const auto& row : std::vector<BearerRow>{
             {"apn xcap, apn hos, default-route"},
             {"data, apn xcap, apn hos", up},
             {"apn ut, apn HOS, data, apn xcap", {.data = data, .profiles = profiles}},
             {"data, apn hos", {.data = ModemAgent::Connection{"XCAP", "wwan0"}}},
             // The one that last worked, where it is allowed.
             {"apn hos, data, apn xcap", up, "apn hos"},
             {"apn old, data, apn xcap, apn hos", up, "apn old"},
             {"data, apn ut, apn HOS, apn xcap", {.data = data, .profiles = profiles}, "data"},
             {"apn xcap, apn hos, default-route", {}, "data"},
             {"default-route, apn xcap, apn hos", {}, "default-route"},
             {"data, apn xcap, apn hos", up, "default-route"},
             {"data, apn xcap, apn hos", up, "apn "},
             // Roaming, and the key apn.
             {"default-route", {.roaming = true, .profiles = profiles}, "apn hos"},
             {"data, apn xcap, apn hos", {.roaming = true, .data = data}},
             {"apn ut", {.roaming = true}, "data", "ut"},
             {"data", up, "", "Internet"},
             // Refusals last for an hour.
             {.expected = "apn xcap, apn hos", .everyTime = Forbidden},
             {.expected = "apn hos", .earlier = {attemptOn("XCAP", Forbidden)}},
             {.expected = "apn hos, default-route", .earlier = {attemptOn("xcap", Refused)}},
             {.expected = "apn xcap, apn hos, default-route", .earlier = {attemptOn("xcap", Forbidden, -1)}},
             {.expected = "apn xcap, apn hos", .modem = up, .earlier = {attemptOn("internet", Forbidden)}},
             {.expected = "apn xcap, apn hos, data", .modem = up, .earlier = {attemptOn("internet", Refused)}},
             // A search that ran out of time.
             {.expected = "apn xcap, apn hos, data",
             .modem = up,
             .earlier = {attemptOn("internet", Silent), attemptOn("xcap", Unfinished)}}}) {
        EXPECT_EQ(orderOfBearers(row), row.expected);
    }
}

TEST(BearerChoice, ReportsTheMostTellingFailureFirst) {
    using enum Setback;
    for (const auto& [lesser, telling, code] : {std::tuple{Crowded, Forbidden, ErrorCode::Forbidden},
                                                {Unreachable, Crowded, ErrorCode::Unreachable},
                                                {Silent, Unreachable, ErrorCode::Unreachable},
                                                {Refused, Silent, ErrorCode::Timeout}}) {
        const auto failure = failureOf({attemptOn("a", lesser), attemptOn("b", telling)}, true, false);
        EXPECT_EQ(failure.code(), code);
        EXPECT_THAT(failure.what(), testing::HasSubstr("Over the APN \"b\" and the APN \"a\": cause"));
    }
    EXPECT_EQ(failureOf({attemptOn("a", Forbidden)}, false, false).code(), ErrorCode::Timeout);
}

TEST(BearerChoice, AModemThatIsOffComesBeforeTheDefaultRoute) {
    const Attempt off{{Candidate::Kind::Apn, {"xcap"}}, Setback::Unavailable, "the modem is switched off"};
    for (const auto setback : {Setback::Unreachable, Setback::Silent}) {
        const auto failure = failureOf({off, {{}, setback, "no DNS"}}, true, false);
        EXPECT_EQ(failure.code(), ErrorCode::Unreachable);
        EXPECT_THAT(failure.what(), testing::ContainsRegex("switched off.*no DNS"));
    }
    EXPECT_EQ(failureOf({off, {{}, Setback::Forbidden, "403"}}, true, false).code(), ErrorCode::Forbidden);
}

} // namespace xcapclient::client
