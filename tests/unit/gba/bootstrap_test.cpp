#include "gba/kdf.hpp"
#include "gba/key_store.hpp"
#include "gba/script.hpp"
#include "http/failure_of.hpp"

#include <gmock/gmock.h>

namespace xcapclient::gba::script {

using namespace std::chrono_literals;
using sim::SecurityContext;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;
using Outcome = sim::Answer::Outcome;

class Ub : public testing::Test {
protected:
    KeyStore store(std::vector<Variant> variants = {Variant::Me}, bool verify = true) {
        const Bsf::Config config{http::Url::parse("http://" + bsfName), bsfName, verify};
        return {Bsf(config, bsf), card, impi, std::move(variants), [this] { return now; }};
    }
    std::string failure(std::deque<Reply> replies) {
        bsf.replies = std::move(replies);
        auto result = http::failureOf([this] { store().ensure(context); });
        EXPECT_TRUE(bsf.replies.empty()) << result;
        EXPECT_FALSE(bsf.connected);
        return result;
    }

    Server bsf;
    Card card;
    BootClock::time_point now;
    Context context{10s};
    Bytes naf = nafId(nafName, {});
};

TEST_F(Ub, AgreesOnAKeyInTwoRequests) {
    bsf.replies = {akaChallenge(), grant()};
    auto keys = store();
    keys.ensure(context);
    keys.ensure(context);
    EXPECT_EQ(bsf.seen.at(0).authorization,
              fmt::format(R"(Digest username="{}", realm="{}", nonce="", uri="/", response="")", impi, bsfName));
    EXPECT_THAT(bsf.seen.at(1).authorization,
                AllOf(HasSubstr("qop=auth-int, nc=00000001"), HasSubstr("opaque=\"o\", algorithm=AKAv1-MD5")));
    EXPECT_EQ(toHex(card.last.autn), "55f328b43577b9b94a9ffac354dfafb3");
    EXPECT_EQ(keys.credentials(naf, context).username, btid);
    EXPECT_EQ(keys.credentials(naf, context).password.reveal(), nafPassword);
    EXPECT_EQ(card.asked.size(), 1U);
    EXPECT_FALSE(bsf.connected);
}

TEST_F(Ub, ResynchronisesWithAnEmptyPasswordButNotForEver) {
    const sim::Answer behind{.outcome = Outcome::Resynchronise, .auts = fromBase64("RR6L7KQb+O5YnUbYNck=").value()};
    card.answers = {behind};
    EXPECT_EQ(failure({akaChallenge(otherNonce), akaChallenge(), grant()}), "no failure");
    EXPECT_EQ(bsf.seen.at(1).field("auts"), "RR6L7KQb+O5YnUbYNck=");
    EXPECT_TRUE(bsf.seen.at(1).proves(""));
    card.answers = {behind, behind, behind};
    EXPECT_THAT(failure({akaChallenge(), akaChallenge(), akaChallenge()}),
                AllOf(StartsWith("AuthFailed"), HasSubstr("resynchronise")));
}

TEST_F(Ub, AFalseNetworkGetsNoAnswer) {
    card.answers = {{Outcome::WrongMac}};
    EXPECT_THAT(failure({akaChallenge()}), AllOf(StartsWith("AuthFailed"), HasSubstr("wrong MAC")));
}

TEST_F(Ub, TheBsfMustProveItselfUnlessThatIsWaived) {
    const auto forged = reply(200, {{"Authentication-Info", "rspauth=\"" + md5("") + "\""}}, grantBody);
    EXPECT_THAT(failure({akaChallenge(), forged}), AllOf(StartsWith("AuthFailed"), HasSubstr("rspauth is wrong")));
    EXPECT_THAT(failure({akaChallenge(), reply(200, {}, grantBody)}), HasSubstr("rspauth is missing"));
    bsf.replies = {akaChallenge(), forged};
    EXPECT_NO_THROW(store({Variant::Me}, false).ensure(context));
}

TEST_F(Ub, TheProofCoversACompressedBodyAsSent) {
    const Reply compressed = [](const Seen& seen) {
        auto response = grant({}, "packed")(seen);
        response.encodedBody = std::exchange(response.body, grantBody);
        return response;
    };
    EXPECT_EQ(failure({akaChallenge(), compressed}), "no failure");
}

TEST_F(Ub, EachRefusalHasItsError) {
    EXPECT_THAT(failure({reply(403)}), StartsWith("AuthFailed: the BSF at " + bsfName + " refused"));
    EXPECT_THAT(failure({reply(504)}), StartsWith("Unreachable"));
    EXPECT_THAT(failure({reply(200, {}, "<html/>")}), AllOf(StartsWith("BadResponse"), HasSubstr("portal")));
    EXPECT_THAT(failure({akaChallenge("c2hvcnQ=")}), StartsWith("BadResponse"));
    EXPECT_THAT(failure({challenge(bsfName, nonce)}), HasSubstr("instead of Digest AKAv1"));
    EXPECT_THAT(failure({akaChallenge(), grant({}, "<BootstrappingInfo/>")}), HasSubstr("no <btid>"));
    EXPECT_THAT(failure({akaChallenge(), akaChallenge()}), HasSubstr("refused the card's answer"));
    EXPECT_THAT(failure({akaChallenge(), akaChallenge(otherNonce), akaChallenge()}), StartsWith("AuthFailed"));
    EXPECT_EQ(failure({[](const Seen&) -> http::Response { throw http::NoReply(ErrorCode::Timeout, "late"); }}),
              "Timeout: late");
}

TEST_F(Ub, HonoursRetryAfterWithinTheDeadline) {
    EXPECT_EQ(failure({reply(503, {{"Retry-After", "0"}}), akaChallenge(), grant()}), "no failure");
    EXPECT_THAT(failure({reply(503, {{"Retry-After", "60"}})}), AllOf(StartsWith("Unreachable"), HasSubstr("60 s")));
}

TEST_F(Ub, TheLifetimeIsReckonedByTheBsfsClock) {
    bsf.replies = {akaChallenge(), grant({{"Date", "Mon, 31 Dec 2029 23:00:00 GMT"}}), akaChallenge(),
                   grant({{"Date", "Wed, 01 Jan 2031 00:00:00 GMT"}})};
    auto keys = store();
    keys.ensure(context);
    now += 59min;
    keys.ensure(context);
    EXPECT_EQ(card.asked.size(), 1U);
    now += 1min;
    keys.ensure(context);
    keys.ensure(context); // this key had ended when it came, which must not mean a run for each request
    EXPECT_EQ(card.asked.size(), 2U);
}

TEST_F(Ub, AKeyIsRenewedBeforeItEnds) {
    bsf.replies = {akaChallenge(), grant({{"Date", "Mon, 31 Dec 2029 23:59:58 GMT"}}), akaChallenge(), grant()};
    auto keys = store();
    keys.ensure(context);
    now += 1s; // of its two; the other may have gone already, since Date drops the fraction of its second
    keys.ensure(context);
    EXPECT_EQ(card.asked.size(), 2U);
}

TEST_F(Ub, UsesTheTmpiUntilTheBsfForgetsIt) {
    const auto offer = grant({{"Server", "BSF/1;3gpp-gba-tmpi"}});
    bsf.replies = {akaChallenge(), offer,   akaChallenge(), offer,  reply(400),
                   akaChallenge(), grant(), akaChallenge(), grant()};
    auto keys = store();
    for (int run = 0; run < 4; ++run) {
        keys.discard();
        keys.ensure(context);
        EXPECT_EQ(keys.credentials(naf, context).password.reveal(), nafPassword);
    }
    std::vector<std::string> names(bsf.seen.size());
    std::ranges::transform(bsf.seen, names.begin(), [](const Seen& seen) { return seen.field("username"); });
    EXPECT_THAT(names, ElementsAre(impi, impi, tmpi, tmpi, tmpi, impi, impi, impi, impi));
}

TEST_F(Ub, UnderGbaUTheCardKeepsTheBtidAndDerivesEachKeyOnce) {
    bsf.replies = {akaChallenge(), grant()};
    auto keys = store({Variant::U, Variant::Me});
    keys.ensure(context);
    keys.credentials(naf, context);
    EXPECT_EQ(keys.credentials(naf, context).password.reveal(), nafPassword);
    EXPECT_EQ(keys.variant(), Variant::U);
    EXPECT_EQ(card.stored, btid + " 2030-01-01T00:00:00Z");
    EXPECT_THAT(card.derived, ElementsAre(nafName + std::string("\1\0\0\0\2", 5)));
}

TEST_F(Ub, AGbaUCardLearnsThatTheNetworkRunsGbaMe) {
    bsf.replies = {akaChallenge(), grant(), akaChallenge(), grant()};
    card.answers = {{Outcome::WrongMac}};
    auto keys = store({Variant::U, Variant::Me});
    keys.ensure(context);
    keys.discard();
    keys.ensure(context);
    EXPECT_EQ(keys.variant(), Variant::Me);
    EXPECT_THAT(card.asked, ElementsAre(SecurityContext::GbaBootstrap, SecurityContext::Aka, SecurityContext::Aka));
}

} // namespace xcapclient::gba::script
