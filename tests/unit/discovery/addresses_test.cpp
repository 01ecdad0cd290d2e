#include "discovery/addresses.hpp"

#include <gmock/gmock.h>

namespace xcapclient::discovery {
namespace {

std::vector<http::Url> originsFor(Server server, const std::string& impi = {}) {
    sim::Identity card;
    card.imsi = "234150999999999";
    card.mncLength = 2;
    card.impi = impi;
    card.application = impi.empty() ? sim::Application::Usim : sim::Application::Isim;
    return originsOf(server, card);
}

} // namespace

TEST(Addresses, ListsTheStandardOneAndThenTheLikeliest) {
    const std::string domain = "mnc015.mcc234.pub.3gppnetwork.org";
    EXPECT_THAT(originsFor(Server::Xcap), testing::Pointwise(testing::Truly([](const auto& pair) {
                                                                 return std::get<0>(pair).port == std::get<1>(pair);
                                                             }),
                                                             {80U, 8090U, 8080U, 443U, 8443U}));
    const auto usim = originsFor(Server::Bsf);
    ASSERT_EQ(usim.size(), 16U);
    EXPECT_EQ(usim[0].origin(), "http://bsf." + domain);
    EXPECT_EQ(usim[1].origin(), "http://bsf.ims." + domain);
    EXPECT_EQ(usim[3].origin(), "https://bsf." + domain);
    EXPECT_EQ(usim[15].origin(), "http://bsf.ims." + domain + ":10080");

    const auto isim = originsFor(Server::Bsf, "me@ims.mnc015.mcc234.3gppnetwork.org");
    EXPECT_EQ(isim.size(), 16U);
    EXPECT_EQ(isim[0].origin(), usim[1].origin());
    EXPECT_EQ(isim[1].origin(), usim[0].origin());
    EXPECT_EQ(originsFor(Server::Bsf, "me@operator.example")[0].origin(), "http://bsf.operator.example");
}

TEST(Addresses, RecallsOnlyWhatIsOnTheList) {
    const auto origins = originsFor(Server::Xcap);
    const auto host = origins[0].host;
    EXPECT_EQ(addressSpelt("https://" + host + ":8443/Service", Server::Xcap, origins).value().target, "/Service");
    for (const auto& other : {"http://" + host + ":22", "http://" + host + "/x", "http://" + host + ".example"}) {
        EXPECT_FALSE(addressSpelt(other, Server::Xcap, origins)) << other;
    }
}

TEST(Addresses, TheLikeliestIsWaitedForAsLongAsItsLostPacketsTake) {
    using namespace std::chrono_literals;
    EXPECT_GT(limitsFor({20s}).connecting, 1s);                               // RFC 6298: the second SYN
    EXPECT_GT(limitsFor({.budget = 20s, .remembered = true}).connecting, 3s); // and the third
    EXPECT_LT(limitsFor({.budget = 20s, .otherIsUnusual = true}).connecting, limitsFor({20s}).connecting);
    EXPECT_LT(limitsFor({.budget = 20s, .proxied = true}).whole, limitsFor({20s}).whole);
    for (const auto budget : {1s, 5s, 120s}) {
        EXPECT_LE(limitsFor({budget}).whole, budget / 2.0);
    }
}

} // namespace xcapclient::discovery
