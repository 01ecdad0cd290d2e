#include "auth/digest_session.hpp"
#include "gba/script.hpp"
#include "http/failure_of.hpp"

#include <gmock/gmock.h>

namespace xcapclient::gba::script {

using auth::Scheme;
using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

class Ua : public testing::Test {
protected:
    void start(std::deque<Reply> replies, bool withCard = true) {
        const auto connect = [this](const http::Peer& peer, const http::Route&) {
            auto server = std::make_unique<Server>();
            (peer.setting == "bsf" ? bsf : naf) = server.get();
            token = peer.setting == "bsf" ? token : peer.token;
            return server;
        };
        session = std::make_unique<auth::DigestSession>(
            config, withCard ? std::optional(auth::Card{card, card.identity}) : std::nullopt, connect);
        naf->replies = std::move(replies);
        bsf->replies = {akaChallenge(), grant(), akaChallenge(), grant()};
    }
    http::Response get() { return session->send({.url = url}, context); }
    http::Response put() { return session->send({http::Method::Put, url, {}, "<rule/>"}, context); }
    std::string failure() {
        return http::failureOf([this] { put(); });
    }
    void TearDown() override { EXPECT_TRUE(naf->replies.empty()); }

    auth::Config config{.digestPassword = Secret("pw")};
    http::Url url = http::Url::parse("http://" + nafName + "/doc/~~/r%5B1%5D?xmlns(a=b)");
    std::string realm = "3GPP-bootstrapping@" + nafName;
    Reply served = proof(nafPassword, "<doc/>");
    Card card;
    Context context{std::chrono::seconds(10)};
    std::unique_ptr<auth::DigestSession> session;
    Server* naf = nullptr;
    Server* bsf = nullptr;
    std::string_view token;
};

TEST_F(Ua, AFirstChangeTakesSixRequestsAndTheNextThree) {
    start({challenge(realm, "n", "qop=\"auth, auth-int\""), served, served, served, served, served, served});
    for (const auto requests : {6U, 9U}) {
        EXPECT_EQ(get().body, "<doc/>");
        put();
        get();
        EXPECT_EQ(naf->seen.size() + bsf->seen.size(), requests);
    }
    EXPECT_EQ(card.asked.size(), 1U);
    EXPECT_EQ(bsf->seen.at(0).request.url.origin(), "http://" + bsfName);
    EXPECT_THAT(naf->seen.back().authorization, AllOf(HasSubstr(btid), HasSubstr("qop=auth-int, nc=00000006")));
    EXPECT_EQ(session->scheme(), Scheme::GbaMe);
    EXPECT_EQ(token, "3gpp-gba");
}

TEST_F(Ua, AServerThatDoesNotAskGetsNoCredentials) {
    start({reply(200), reply(409)}, false);
    get();
    EXPECT_EQ(put().status, 409);
    EXPECT_EQ(naf->seen.back().authorization, "");
    EXPECT_EQ(session->scheme(), Scheme::None);
    EXPECT_EQ(token, "");
}

TEST_F(Ua, AnyOtherRealmGetsThePasswordAndTheImpi) {
    start({challenge("a;b", "n"), proof("pw", "")});
    put();
    EXPECT_EQ(naf->seen.back().field("username"), impi);
    EXPECT_EQ(naf->seen.back().field("realm"), "a;b");
    EXPECT_EQ(session->scheme(), Scheme::Digest);
    EXPECT_TRUE(card.asked.empty());
}

TEST_F(Ua, AWrongPasswordIsSentOnceInEachCall) {
    start({challenge("r", "1"), challenge("r", "2"), challenge("r", "3"), challenge("r", "4")});
    EXPECT_THAT(failure(), AllOf(StartsWith("AuthFailed"), HasSubstr("digest-password")));
    EXPECT_THAT(failure(), StartsWith("AuthFailed"));
    EXPECT_EQ(naf->seen.at(2).authorization, "");
}

TEST_F(Ua, PicksGbaAndThePlainPartOfItsRealm) {
    start({reply(401, {{"WWW-Authenticate", "Basic realm=x, Digest realm=other, nonce=1"},
                       {"WWW-Authenticate", fmt::format(R"(Digest qop=auth, nonce=2, realm="{}{}; {}")",
                                                        "3GPP-bootstrapping-uicc@", nafName, realm)}}),
           served});
    get();
    EXPECT_EQ(naf->seen.back().field("realm"), realm);
}

TEST_F(Ua, SaysWhyAChallengeGetsNoAnswer) {
    const auto reason = [this](const Reply& first, bool withCard = true) {
        start({first}, withCard);
        auto result = failure();
        EXPECT_THAT(result, StartsWith("AuthFailed: the XCAP server at " + nafName));
        EXPECT_TRUE(bsf->seen.empty());
        return result;
    };
    EXPECT_THAT(reason(challenge("3GPP-bootstrapping@bank.example", "n")), HasSubstr("`naf-host`"));
    EXPECT_THAT(reason(challenge("3GPP-bootstrapping@", "n")), HasSubstr("`naf-host`"));
    EXPECT_THAT(reason(challenge("3GPP-bootstrapping-digest@" + nafName, "n")), HasSubstr("GBA_Digest"));
    EXPECT_THAT(reason(challenge("3GPP-bootstrapping-uicc@" + nafName, "n")), HasSubstr("GBA_U"));
    EXPECT_THAT(reason(reply(401, {{"WWW-Authenticate", "Basic realm=x"}})), HasSubstr("Basic"));
    EXPECT_THAT(reason(reply(401)), HasSubstr("without a challenge"));
    EXPECT_THAT(reason(challenge(realm, "n"), false), HasSubstr("`sim`"));
    EXPECT_THAT(reason(challenge("r", "n"), false), HasSubstr("`digest-username`"));
    config.policy = auth::Policy::Gba;
    EXPECT_THAT(reason(challenge("r", "n")), HasSubstr("`auth`"));
    config.policy = auth::Policy::Digest;
    EXPECT_THAT(reason(challenge(realm, "n")), HasSubstr("`auth`"));
}

TEST_F(Ua, NafHostAdmitsAnotherNameAndTheKeyIsForThatName) {
    url.host = "127.0.0.1";
    config.nafHost = "XCAP" + nafName.substr(4);
    config.bsf = http::Url::parse("http://127.0.0.1:8080/ub");
    start({challenge(realm + ":80", "n"), served});
    get();
    EXPECT_EQ(bsf->seen.at(0).field("realm"), bsfName);
    EXPECT_EQ(bsf->seen.at(0).field("uri"), "/ub");
}

TEST_F(Ua, ANewNonceKeepsTheKey) {
    start({challenge(realm, "1"), proof(nafPassword, "", {{"Authentication-Info", "nextnonce=2"}}),
           challenge(realm, "3"), challenge(realm, "4", "qop=auth, stale=true"), served});
    get();
    put();
    EXPECT_THAT(naf->seen.at(2).authorization, AllOf(HasSubstr(" nonce=\"2\""), HasSubstr("nc=00000001")));
    EXPECT_THAT(naf->seen.at(4).authorization, AllOf(HasSubstr(" nonce=\"4\""), HasSubstr("nc=00000001")));
    EXPECT_EQ(card.asked.size(), 1U);
}

TEST_F(Ua, AForgottenKeyIsRenewedOnce) {
    start({challenge(realm, "1"), served, challenge(realm, "2"), challenge(realm, "3"), served});
    get();
    put();
    EXPECT_EQ(card.asked.size(), 2U);
    start({challenge(realm, "1"), challenge(realm, "2"), challenge(realm, "3")});
    EXPECT_THAT(failure(), AllOf(StartsWith("AuthFailed"), HasSubstr("refused a GBA key")));
}

TEST_F(Ua, EndlessStaleNoncesEnd) {
    start(std::deque(6, challenge("r", "n", "qop=auth, stale=true")));
    EXPECT_THAT(failure(), StartsWith("AuthFailed"));
    EXPECT_EQ(naf->seen.back().field("nc"), "00000005");
}

TEST_F(Ua, AWrongProofLeavesTheOutcomeOpen) {
    start({challenge(realm, "n"), reply(200, {{"Authentication-Info", "rspauth=" + md5("")}})});
    EXPECT_THAT(failure(), AllOf(StartsWith("NoReply AuthFailed"), HasSubstr("rspauth")));
}

TEST_F(Ua, UnderTlsTheKeyFollowsTheCipherSuite) {
    const auto password = [](std::string_view hex) { return toBase64(fromHex(hex).value()); };
    url.tls = true;
    start({challenge(realm, "n"),
           proof(password("1b1864e473732e8d221187a496a2104870043ab3014cc669fd55cb9eccc21f46"), ""),
           proof(password("0cbf5133e7774b844a2cee0693dbdfb4f95ac44c886068f1c6b533ff61bfc3cb"), "")});
    naf->channel = {0xc02f};
    get();
    naf->channel = {0x1301};
    put();
    EXPECT_EQ(card.asked.size(), 1U);
    naf->channel = {};
    EXPECT_THAT(failure(), HasSubstr("OpenSSL"));
}

TEST_F(Ua, ACardThatLostItsKeyBootstrapsAgainOnce) {
    card.identity.gbaU = true;
    card.lostKeys = 1;
    start({challenge(realm, "n"), served});
    get();
    EXPECT_EQ(session->scheme(), Scheme::GbaU);
    EXPECT_EQ(card.asked.size(), 2U);
    card.lostKeys = 2;
    start({challenge(realm, "n")});
    EXPECT_THAT(failure(), StartsWith("SimError"));
}

} // namespace xcapclient::gba::script
