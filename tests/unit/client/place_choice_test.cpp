#include "client/place_choice.hpp"

#include <gmock/gmock.h>

namespace xcapclient::client {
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

TEST(PlaceChoice, ListsTheStandardPlaceAndThenTheLikeliest) {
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

TEST(PlaceChoice, RecallsOnlyWhatIsOnTheList) {
    const auto origins = originsFor(Server::Xcap);
    const auto host = origins[0].host;
    EXPECT_EQ(placeSpelt("https://" + host + ":8443/Service", Server::Xcap, origins).value().target, "/Service");
    for (const auto& other : {"http://" + host + ":22", "http://" + host + "/x", "http://" + host + ".example"}) {
        EXPECT_FALSE(placeSpelt(other, Server::Xcap, origins)) << other;
    }
}

TEST(PlaceChoice, TellsTheServersFromStrangers) {
    using enum Sign;
    const auto asks = [](const std::string& challenge) {
        return http::Response{401, {{"WWW-Authenticate", challenge}}, "<html>"};
    };
    const auto password = asks(R"(Digest realm="admin", nonce="n")");
    const std::vector<std::tuple<http::Response, Sign, Sign>> table{
        {asks(R"(Digest realm="3GPP-bootstrapping@naf", nonce="n")"), Proven, Stranger},
        {asks(R"(Digest realm="bsf", nonce="n", algorithm=AKAv1-MD5)"), Stranger, Proven},
        {asks(R"(Basic realm="admin")"), Stranger, Stranger},
        {password, Vague, Stranger},
        {{200, {}, "<simservs/>"}, Proven, Stranger},
        {{200, {}, std::string("\xff\xfe<\0s\0i\0m\0s\0e\0r\0v\0s\0", 20)}, Proven, Stranger},
        {{200, {}, "<BootstrappingInfo/>"}, Vague, Proven},
        {{200, {}, "<html>no simservs.xml here"}, Stranger, Stranger},
        {{302}, Stranger, Stranger},
        {{403}, Refused, Refused},
        {{403, {}, "<!DOCTYPE html>"}, Stranger, Stranger},
        {{404}, Vague, Stranger},
        {{404, {{"Content-Type", "text/html"}}, "<h1>Not Found</h1>"}, Missing, Stranger},
        {{409, {}, "<xcap-error/>"}, Proven, Stranger},
        {{502}, Gateway, Gateway},
        {{503}, Gateway, Gateway},
        {{504, {}, "<html>"}, Gateway, Gateway},
        {{503, {{"Retry-After", "5"}}}, Vague, Vague}};
    for (const auto& [response, asXcap, asBsf] : table) {
        EXPECT_EQ(signOf(Server::Xcap, response, false), asXcap) << response.status << response.body;
        EXPECT_EQ(signOf(Server::Bsf, response, false), asBsf) << response.status << response.body;
    }
    EXPECT_EQ(signOf(Server::Xcap, password, true), Proven);
}

TEST(PlaceChoice, GivesTheLikeliestPlaceAHeadStart) {
    using namespace std::chrono_literals;
    using enum Headway;
    EXPECT_EQ(headStart(Resolving, {20s}), 5s);
    EXPECT_EQ(headStart(Connecting, {20s}), 1500ms);
    EXPECT_EQ(headStart(Connecting, {2s}), 500ms);
    EXPECT_EQ(headStart(Connecting, {.budget = 20s, .known = true}), 3500ms);
    EXPECT_EQ(headStart(Connecting, {.budget = 20s, .unusual = true}), 500ms);
    EXPECT_EQ(headStart(Connected, {20s}), 10s);
    EXPECT_EQ(headStart(Connected, {.budget = 20s, .proxied = true}), 2500ms);
    EXPECT_EQ(headStart(Connected, {.budget = 20s, .proxied = true, .known = true}), 10s);
}

} // namespace xcapclient::client
