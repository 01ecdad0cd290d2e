#include "net/catalogue.hpp"
#include "net/naf.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace xcapsim {
namespace {

std::string digestOf(const std::string& parameters, std::string_view password) {
    const auto header = R"(Digest username="Mufasa", uri="/dir/index.html", qop=auth, nc=00000001, )" + parameters;
    return DigestCredentials::parse(header).value().digest(password, "GET", "");
}

TEST(ServerDigest, MatchesRfc2617) {
    EXPECT_EQ(digestOf(R"(realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", cnonce="0a4f113b")",
                       "Circle Of Life"),
              "6629fae49393a05397450978507c4ef1");
}

TEST(ServerDigest, MatchesRfc7616) {
    const std::string parameters = R"(realm="http-auth@example.org",)"
                                   R"(nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v",)"
                                   R"(cnonce="f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ", Algorithm = )";
    EXPECT_EQ(digestOf(parameters + "MD5", "Circle of Life"), "8ca523f5e9506fed4657c9700eebdbec");
    EXPECT_EQ(digestOf(parameters + "SHA-256", "Circle of Life"),
              "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1");
}

TEST(ServerDigest, ParsesStrictly) {
    EXPECT_EQ(DigestCredentials::parse(R"(digest username="a\"b,c")").value().get("username"), "a\"b,c");
    EXPECT_FALSE(DigestCredentials::parse("Basic YTpi"));
    for (const auto* header : {"Digest a", "Digest a=\"b", "Digest a=b c=d", "Digest a=b, A=c", "Digest uri=/x"}) {
        EXPECT_THROW(DigestCredentials::parse(header), HttpError) << header;
    }
}

/// Set 1 of TS 35.207, carried through Ub and Ua. The digests were computed with osmo-auc-gen and other tools.
class GbaChain : public testing::Test {
protected:
    static constexpr auto impi = "001010123456789@ims.mnc001.mcc001.3gppnetwork.org";
    static constexpr auto bsfName = "bsf.mnc001.mcc001.pub.3gppnetwork.org";
    static constexpr auto nafName = "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org";
    static constexpr auto akaNonce = "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7M=";
    static constexpr auto btid = "I1U8vpY3qJ0hiuZNrke/NQ==@bsf.mnc001.mcc001.pub.3gppnetwork.org";
    static constexpr auto uaNonce = "6629fae49393a05397450978507c4ef1";
    static constexpr auto ubResponse = "26d91881d4f34c67c3c171426686ad62";
    static constexpr auto uaResponse = "b69506460a7afd0da9a06175ec6f622d";

    static DigestCredentials challengeIn(const Response& response) {
        EXPECT_EQ(response.status, 401) << response.note;
        return DigestCredentials::parse(response.headers.find("WWW-Authenticate").value()).value();
    }

    Response askBsf(const std::string& parameters, const std::string& username = impi) {
        Request request{.method = "GET", .target = "/"};
        request.headers.add("Host", bsfName);
        request.headers.add("Authorization", fmt::format(R"(Digest username="{}", realm="{}", uri="/", {})", username,
                                                         bsfName, parameters));
        return bsf.handle(request);
    }

    Response openUb(const std::string& username = impi) { return askBsf(R"(nonce="", response="")", username); }

    Response answerUb(const DigestCredentials& challenge, const std::string& response, const std::string& more = "") {
        return askBsf(fmt::format(R"(nonce="{}", opaque="{}", qop=auth-int, nc=00000001, cnonce="0a4f113b", )"
                                  R"(algorithm=AKAv1-MD5, response="{}"{})",
                                  akaNonce, challenge.get("opaque"), response, more));
    }

    Response bootstrap() { return answerUb(challengeIn(openUb()), ubResponse); }

    Response askNaf(const std::string& authorization, const std::string& query = "") {
        Request request{.method = "GET", .target = uaTarget + query};
        request.headers.add("Host", std::string(nafName) + ":8080");
        request.headers.add("Authorization", authorization);
        request.tlsSuite = tlsSuite;
        return naf.guard(request, [](const Request&, const Subscriber*) { return Response{.body = "document"}; });
    }

    std::string uaCredentials(const std::string& qop = "auth", const std::string& response = uaResponse) {
        const auto challenge = challengeIn(askNaf(""));
        return fmt::format(R"(Digest username="{}", realm="{}", nonce="{}", uri="{}", qop={}, nc=00000001, )"
                           R"(cnonce="0a4f113b", opaque="{}", response="{}")",
                           btid, challenge.get("realm"), uaNonce, uaTarget, qop, challenge.get("opaque"), response);
    }

    std::string uaTarget = fmt::format("/simservs.ngn.etsi.org/users/sip:{}/simservs.xml", impi);
    BsfSources::Time now = std::chrono::system_clock::from_time_t(1893452400); // 2029-12-31T23:00:00Z
    std::string nextNonce = uaNonce;
    std::uint64_t lastSqn = 0;
    std::optional<std::uint16_t> tlsSuite;
    Switches switches{networkSwitches()};
    Hss hss{{defaultSubscriber()}};
    Bsf bsf{hss,
            switches,
            {[this](const Aka& aka, std::uint64_t sqn) {
                 lastSqn = sqn;
                 return aka.makeVector(hex("23553cbe9637a89d218ae64dae47bf35"), 0xff9bb4d0b607, hex("b9b9"));
             },
             [this] { return now; }}};
    Naf naf{AuthMode::Gba, hss, "", bsf, switches, [this] { return nextNonce; }};
};

TEST_F(GbaChain, Bootstraps) {
    const auto challenge = challengeIn(openUb());
    EXPECT_EQ(challenge.get("nonce"), akaNonce);
    const auto response = answerUb(challenge, ubResponse);
    EXPECT_EQ(response.body, fmt::format(R"(<BootstrappingInfo xmlns="uri:3gpp-gba"><btid>{}</btid>)"
                                         "<lifetime>2030-01-01T00:00:00Z</lifetime></BootstrappingInfo>",
                                         btid));
    EXPECT_EQ(response.headers.find("Authentication-Info"),
              R"(qop=auth-int, rspauth="49e9ee553858672bd5132033fb935fa2", cnonce="0a4f113b", nc=00000001)");
    EXPECT_EQ(bsf.nafKey(btid, concat({toBytes(nafName), hex("0100000002")})),
              hex("fd1ac8d09e974a83d864e40f158ddb173379a13316de75a7f659d3b4ab4dffab"));
    EXPECT_EQ(answerUb(challenge, ubResponse).status, 401) << "a vector serves once";
}

TEST_F(GbaChain, BsfRefusesStrangers) {
    EXPECT_EQ(openUb("someone@example.com").status, 403);
    EXPECT_EQ(answerUb(challengeIn(openUb()), uaResponse).status, 403);
    EXPECT_FALSE(bsf.nafKey(btid, {}));
}

TEST_F(GbaChain, Resynchronises) {
    const auto* withoutPassword = "9a8bad61a1e6d2b158374c79d9e198ed";
    EXPECT_EQ(answerUb(challengeIn(openUb()), ubResponse, R"(, auts="RR6L7KQb+O5YnUbYNck=")").status, 403);
    EXPECT_EQ(answerUb(challengeIn(openUb()), withoutPassword, R"(, auts="RR6L7KQb+O5YnUbYNcg=")").status, 403);
    EXPECT_EQ(answerUb(challengeIn(openUb()), withoutPassword, R"(, auts="RR6L7KQb+O5YnUbYNck=")").status, 401);
    EXPECT_EQ(lastSqn, 0x40U) << "the next after the card's 0x20";
}

TEST_F(GbaChain, NafTakesTheKeyAndNoReplay) {
    bootstrap();
    const auto credentials = uaCredentials();
    EXPECT_EQ(askNaf(credentials, "?other").status, 400);
    const auto response = askNaf(credentials);
    EXPECT_EQ(response.body, "document");
    EXPECT_EQ(response.headers.find("Authentication-Info"),
              R"(qop=auth, rspauth="b60c7212a5dd3f8faa71c48a2a50469b", cnonce="0a4f113b", nc=00000001)");
    EXPECT_EQ(askNaf(credentials).status, 401);
}

TEST_F(GbaChain, NafProtectsBodiesUnderAuthInt) {
    bootstrap();
    switches.enable(SwitchKind::Quirk, "auth-int");
    EXPECT_EQ(askNaf(uaCredentials()).status, 401);
    EXPECT_EQ(askNaf(uaCredentials("auth-int", "a405f0a2bd8bcb77f909cca4e35eeb96")).headers.find("Authentication-Info"),
              R"(qop=auth-int, rspauth="aa309beecd2722237be318c7280ff23c", cnonce="0a4f113b", nc=00000001)");
}

TEST_F(GbaChain, NafSaysStaleOnlyForARightDigest) {
    bootstrap();
    nextNonce = "another";
    EXPECT_EQ(challengeIn(askNaf(uaCredentials())).get("stale"), "true");
    EXPECT_FALSE(challengeIn(askNaf(uaCredentials("auth", ubResponse))).has("stale"));
}

TEST_F(GbaChain, TheKeyFollowsTheTlsSuite) {
    bootstrap();
    tlsSuite = 0xc02f;
    EXPECT_EQ(askNaf(uaCredentials()).status, 401);
    const auto key = toBase64(hex("1b1864e473732e8d221187a496a2104870043ab3014cc669fd55cb9eccc21f46"));
    const auto response = DigestCredentials::parse(uaCredentials()).value().digest(key, "GET", "");
    EXPECT_EQ(askNaf(uaCredentials("auth", response)).status, 200);
}

TEST_F(GbaChain, TakesTheTmpiOfTheLastRun) {
    const auto* tmpi = "NdfNQvvGWK4SGbs7c17alrZHQXyhEcrW@tmpi.bsf.3gppnetwork.org";
    switches.enable(SwitchKind::Quirk, "tmpi");
    EXPECT_EQ(openUb(tmpi).status, 404);
    EXPECT_EQ(bootstrap().headers.find("Server"), "xcapsim 3gpp-gba-tmpi");
    EXPECT_EQ(openUb(tmpi).status, 401);
    switches.enable(SwitchKind::Quirk, "forget-tmpi=400");
    EXPECT_EQ(openUb(tmpi).status, 400);
}

TEST_F(GbaChain, InsistsOnItsCookies) {
    switches.enable(SwitchKind::Quirk, "cookies");
    EXPECT_EQ(bootstrap().status, 403);
}

TEST_F(GbaChain, AOneUseNonceGoesStale) {
    bootstrap();
    switches.enable(SwitchKind::Quirk, "one-use-nonce");
    const auto credentials = uaCredentials();
    EXPECT_EQ(askNaf(credentials).status, 200);
    EXPECT_EQ(challengeIn(askNaf(credentials)).get("stale"), "true");
}

TEST_F(GbaChain, KeysLastAnHourByTheNetworksClock) {
    switches.enable(SwitchKind::Quirk, "clock-ahead=1798761600"); // 57 years
    const auto response = bootstrap();
    EXPECT_EQ(response.headers.find("Date"), "Tue, 31 Dec 2086 23:00:00 GMT");
    EXPECT_NE(response.body.find("<lifetime>2087-01-01T00:00:00Z<"), std::string::npos);
    EXPECT_EQ(askNaf(uaCredentials()).status, 200);
    now += std::chrono::hours(1);
    EXPECT_FALSE(bsf.nafKey(btid, {}));

    switches.clear();
    switches.enable(SwitchKind::Quirk, "clock-behind");
    EXPECT_EQ(bootstrap().headers.find("Date"), "Mon, 31 Dec 2029 23:00:00 GMT");
    switches.enable(SwitchKind::Quirk, "clock-behind=1893456001");
    EXPECT_EQ(bootstrap().headers.find("Date"), "Wed, 31 Dec 1969 23:59:59 GMT");
}

TEST_F(GbaChain, KeysExpire) {
    bootstrap();
    now += std::chrono::hours(1);
    EXPECT_FALSE(challengeIn(askNaf(uaCredentials())).has("stale"));
}

} // namespace
} // namespace xcapsim
