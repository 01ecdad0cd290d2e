#include "harness/harness.hpp"

#include <algorithm>
#include <gmock/gmock.h>
#include <set>

namespace harness {
namespace {

const Words threeRequests{"xcap GET 200", "xcap PUT 200", "xcap GET 200"};

Words requestsOf(Network& network, const Daemon& daemon, const Words& command, std::string_view input = {}) {
    network.forgetEvents();
    EXPECT_TRUE(succeeded(daemon.ctl(command, input)));
    return network.requests();
}

TEST(Counts, AFirstChangeWithGbaIsSixRequestsOnTwoConnections) {
    Network network;
    Modem modem;
    Daemon daemon(network.keys() + modem.keys());
    for (int start = 1; start <= 2; ++start) {
        EXPECT_EQ(requestsOf(network, daemon, {"activate", "cfu", "+155555501" + std::to_string(start)}),
                  (Words{"xcap GET 401", "bsf GET 401", "bsf GET 200"} + threeRequests));
        std::set<std::string> connections;
        for (const auto& request : network.events("request")) {
            connections.insert(request["server"].text() + std::to_string(request["connection"].number()));
        }
        EXPECT_EQ(connections.size(), 2U);
        EXPECT_EQ(modem.state()["authentications"].number(), start);
        daemon.restart();
    }
}

TEST(Counts, AWarmChangeIsThreeRequestsAndAQueryOne) {
    Network network;
    Daemon daemon(network.keys() + softCard());
    requestsOf(network, daemon, {"status"});
    EXPECT_EQ(requestsOf(network, daemon, {"activate", "cfu", "+15555550100"}), threeRequests);
    EXPECT_EQ(requestsOf(network, daemon, {"status"}), Words{"xcap GET 200"});
}

TEST(Counts, TheUsualQueriesAreOneRequestEach) {
    Network network;
    Daemon daemon(network.keys() + softCard());
    requestsOf(network, daemon, {"activate", "cfu", "+15555550100"});
    for (const auto& command : std::vector<Words>{{"status", "all-forwarding"},
                                                  {"mmi", "*#21#"},
                                                  {"explain", "incoming"},
                                                  {"backup"},
                                                  {"xcap", "get", "communication-diversion"}}) {
        EXPECT_EQ(requestsOf(network, daemon, command), Words{"xcap GET 200"}) << command.front();
    }
    for (const auto* line :
         {"AT+CCFC=0,2", "AT+CCFC=0,2,,,1", "AT+CCFC=0,2,,,16", "AT+CLCK=\"AO\",2", "AT+CCWA=1,2", "AT+CLIR?"}) {
        EXPECT_EQ(requestsOf(network, daemon, {"at"}, line), Words{"xcap GET 200"}) << line;
    }
}

TEST(Counts, AChangeByCodeOrAtCommandIsThreeRequests) {
    Network network;
    Daemon daemon(network.keys() + softCard());
    requestsOf(network, daemon, {"status"});
    EXPECT_EQ(requestsOf(network, daemon, {"mmi", "**21*+15555550100#"}), threeRequests);
    EXPECT_EQ(requestsOf(network, daemon, {"at"}, "AT+CCFC=0,3,\"+15555550101\""), threeRequests);
    EXPECT_EQ(requestsOf(network, daemon, {"at"}, "AT+CCFC=0,0,,,1"), threeRequests);
    EXPECT_EQ(requestsOf(network, daemon, {"at"}, "AT+CCFC=0,1,,,1"), threeRequests);
}

// Loading libraries is most of the time that a call of xcapctl takes on a fast network.
TEST(Counts, XcapctlLoadsNoneOfTheDaemonsLibraries) {
    const auto loaded = run({program("xcapctl")}, {{"LD_TRACE_LOADED_OBJECTS", "1"}}).out;
    EXPECT_THAT(loaded, testing::HasSubstr("libsdbus-c++"));
    EXPECT_THAT(loaded, testing::Not(testing::ContainsRegex("lib(xcapclient|curl|crypto|tinyxml2)\\.so")));
}

TEST(Counts, AnUnverifiedChangeIsTwoRequests) {
    Network network;
    Daemon daemon(network.keys() + softCard() + Keys{{"verify", "no"}});
    requestsOf(network, daemon, {"status"});
    EXPECT_EQ(requestsOf(network, daemon, {"activate", "cfu", "+15555550100"}),
              (Words{"xcap GET 200", "xcap PUT 200"}));
}

TEST(Counts, TheOnlyFormOfAServerIsLearntOnce) {
    for (const auto* quirk : {"only-document", "only-service", "only-conditions"}) {
        Network network({"--quirk", quirk});
        Daemon daemon(network.keys() + softCard());
        EXPECT_GT(requestsOf(network, daemon, {"activate", "acr"}).size(), 6U) << quirk;
        EXPECT_EQ(requestsOf(network, daemon, {"activate", "ocb"}), threeRequests) << quirk;
    }
}

} // namespace
} // namespace harness
