#include "discovery/bearers.hpp"
#include "text/text.hpp"

#include <gmock/gmock.h>

namespace xcapclient::discovery {
namespace {

using namespace std::chrono_literals;

/// A word for each: its APN, with "data:" or "internet:" before it, ":USER" after it, and "!" if roaming bars it.
std::string inShort(const std::vector<BearerCandidate>& bearers) {
    constexpr std::array kinds{"configured", "", "data:", "internet:", "default-route"};
    std::vector<std::string> words;
    words.reserve(bearers.size());
    for (const auto& each : bearers) {
        words.push_back(kinds.at(static_cast<std::size_t>(each.kind)) + each.apn.name +
                        (each.apn.user.empty() ? "" : ":" + each.apn.user) + (each.barredByRoaming ? "!" : ""));
    }
    return text::join(words, " ");
}

} // namespace

TEST(Bearers, ComeInTheDocumentedOrder) {
    struct Row {
        std::string_view expected;
        ModemAgent::State modem;
        Endpoint known;
        std::vector<ModemAgent::Apn> listed;
        std::string apn;
        bool defaultRoute = false;
    };
    const ModemAgent::Connection web{"web"};
    const ModemAgent::Apn ut{.name = "ut", .forXcap = true};
    const ModemAgent::Apn login{"hos", "mms"};
    for (const auto& row :
         std::vector<Row>{{"xcap hos"},
                          {"data:web xcap hos", {.data = web}},
                          {"ut HOS:me services data:web xcap",
                           {.data = web, .profiles = {{"HOS", "me"}, {"ims"}, ut}},
                           {},
                           {{"services"}}},
                          {"hos:mms xcap hos", {}, {}, {login}},
                          {"hos hos:mms xcap", {}, {.bearer = "apn hos"}, {login}},
                          {"hos:mms ut xcap hos", {.profiles = {ut}}, {.bearer = "apn hos as mms"}, {login}},
                          {"xcap hos internet:web:me", {.internet = ModemAgent::Apn{"web", "me"}}},
                          {"internet:web xcap hos", {}, {.bearer = "data", .internetApn = "web"}},
                          {"internet:web xcap hos", {.internet = ModemAgent::Apn{"web"}}, {}, {{"web"}}},
                          {"data:xcap hos", {.data = ModemAgent::Connection{"xcap"}}},
                          {"old xcap hos", {}, {.bearer = "apn old"}},
                          {"xcap hos", {}, {.bearer = "default-route", .internetApn = "\"x"}},
                          {"xcap! hos! internet:web!", {.roaming = true, .internet = ModemAgent::Apn{"web"}}},
                          {"data:web xcap hos", {.roaming = true, .data = web}},
                          {"mine", {.roaming = true, .profiles = {ut}}, {.bearer = "apn hos"}, {login}, "mine"},
                          {"xcap hos default-route", {}, {.bearer = "default-route"}, {}, "", true}}) {
        Configuration configuration;
        configuration.apn.name = row.apn;
        configuration.defaultRoute = row.defaultRoute;
        EXPECT_EQ(inShort(bearersFor(row.modem, configuration, row.listed, row.known)), row.expected);
    }
}

TEST(Bearers, AreListedByTheStartOfTheImsi) {
    EXPECT_EQ(listedApns("262011234567890").at(0).user, "telekom");
    EXPECT_EQ(listedApns("302220123456789").size(), 4U);
    EXPECT_TRUE(listedApns("001010123456789").empty());
    EXPECT_TRUE(listedApns("").empty());
}

TEST(Bearers, OneThatFailsGoesLastForAWhileThatGrows) {
    Configuration configuration;
    configuration.defaultRoute = true;
    const BootClock::time_point start(1h);
    Penalties penalties;
    const auto orderAt = [&](std::chrono::seconds time) {
        auto bearers = bearersFor({}, configuration, {}, {});
        penalties.sort(bearers, start + time);
        return inShort(bearers);
    };
    penalties.unfinished("apn xcap", start);
    EXPECT_EQ(orderAt(1s), "xcap hos default-route");
    penalties.unfinished("apn xcap", start);
    EXPECT_EQ(orderAt(59s), "hos xcap default-route");
    EXPECT_EQ(orderAt(61s), "xcap hos default-route");
    penalties.failed("apn xcap", start);
    EXPECT_EQ(orderAt(61s), "hos xcap default-route");
    penalties.failed("apn hos", start + 1s);
    EXPECT_EQ(orderAt(2s), "xcap hos default-route");
    penalties.worked("apn hos");
    EXPECT_EQ(orderAt(2s), "hos xcap default-route");
}

} // namespace xcapclient::discovery
