#include "digest/digest.hpp"

#include <gmock/gmock.h>

namespace xcapclient::digest {
namespace {

Challenge onlyChallenge(const std::string& header) {
    const auto challenges = parseChallenges({header});
    EXPECT_EQ(challenges.usable.size(), 1U) << header;
    return challenges.usable.at(0);
}

std::string asMufasa(const std::string& header, std::string_view password, const Use& use) {
    return Answer(onlyChallenge(header), {"Mufasa", Secret(password)}, {"GET", "/dir/index.html", ""}, use)
        .authorization();
}

} // namespace

using testing::HasSubstr;

TEST(Digest, MatchesRfc2617) {
    EXPECT_EQ(asMufasa(R"(Digest realm="testrealm@host.com", qop="auth,auth-int", )"
                       R"(nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", opaque="5ccc069c403ebaf9f0171e9517f40e41")",
                       "Circle Of Life", {Qop::Auth, 1, "0a4f113b"}),
              R"(Digest username="Mufasa", realm="testrealm@host.com", nonce="dcd98b7102dd2f0e8b11d0f600bfb0c093", )"
              R"(uri="/dir/index.html", qop=auth, nc=00000001, cnonce="0a4f113b", )"
              R"(response="6629fae49393a05397450978507c4ef1", opaque="5ccc069c403ebaf9f0171e9517f40e41")");
}

TEST(Digest, MatchesRfc7616) {
    const std::string header = R"(Digest realm="http-auth@example.org", qop="auth, auth-int", )"
                               R"(nonce="7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v", algorithm=)";
    const Use use{Qop::Auth, 1, "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ"};
    EXPECT_THAT(asMufasa(header + "MD5", "Circle of Life", use), HasSubstr("\"8ca523f5e9506fed4657c9700eebdbec\""));
    EXPECT_THAT(asMufasa(header + "SHA-256", "Circle of Life", use),
                HasSubstr("\"753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1\", algorithm=SHA-256"));
}

// The values are from Python's hashlib, by the formulas of RFC 7616 3.4 and RFC 2617 3.2.2.1.
TEST(Digest, MatchesHashlibWhereNoVectorIsPublished) {
    const std::string header = "Digest realm=r, nonce=n, algorithm=";
    EXPECT_THAT(asMufasa(header + "MD5", "p", {Qop::None, 1, "c"}),
                testing::EndsWith(R"(index.html", response="9751d92a32ff61a7c3716b4554ed66dd", algorithm=MD5)"));
    EXPECT_THAT(
        asMufasa(header + "md5-sess", "p", {Qop::Auth, 26, "c"}),
        HasSubstr(R"(nc=0000001a, cnonce="c", response="5feb21a5d54562d60fa6630a2cb7bd00", algorithm=md5-sess)"));
    EXPECT_THAT(asMufasa(header + "SHA-512-256", "p", {Qop::Auth, 1, "c"}),
                HasSubstr("f55ad186d67a6e4caa1dee6a1f73d393289ca60b8a9bcc9c8fcd68fec5de7aec"));
    EXPECT_THAT(asMufasa(header + "AKAv1-MD5", std::string_view("\0a\0b", 4), {Qop::AuthInt, 1, "c"}),
                HasSubstr("e2c8a573f71eb5b5a290423e7a62f42b"));
}

TEST(Digest, QuotesTheUserName) {
    EXPECT_EQ(introduction(R"(a"b\c)", "bsf", "/"),
              R"(Digest username="a\"b\\c", realm="bsf", nonce="", uri="/", response="")");
}

TEST(DigestChallenge, ReadsSeveralInOneHeaderAndInMany) {
    const auto challenges = parseChallenges(
        {R"(Negotiate YII=, Basic realm="a, Digest b", DIGEST Realm = "x\"y", NONCE="1", Stale=TRUE, opaque="")",
         "Digest realm=r, nonce=2, algorithm=SHA-1", "Digest realm=r, nonce=3, qop=auth-conf", "Digest realm=r",
         R"(Digest realm=r, nonce=4, algorithm="SHA-256-sess")"});
    ASSERT_EQ(challenges.usable.size(), 2U);
    EXPECT_EQ(challenges.usable[0].realm, "x\"y");
    EXPECT_TRUE(challenges.usable[0].stale);
    EXPECT_EQ(challenges.usable[0].opaque, "");
    EXPECT_EQ(challenges.usable[0].qop(Qop::Auth), Qop::None);
    EXPECT_EQ(challenges.usable[1].algorithm.hash, Hash::Sha256);
    EXPECT_TRUE(challenges.usable[1].algorithm.session);
    EXPECT_EQ(challenges.others, "Negotiate, Basic, Digest with the algorithm SHA-1, Digest with the qop auth-conf, "
                                 "Digest without a nonce");
}

TEST(DigestChallenge, ForgivesMissingQuotesAndCommas) {
    const auto challenge = onlyChallenge("Digest realm=\"r\" qop=auth,auth-int,,nonce=a+b/c==\talgorithm=AKAv1-MD5");
    EXPECT_EQ(challenge.nonce, "a+b/c==");
    EXPECT_TRUE(challenge.algorithm.aka);
    EXPECT_EQ(challenge.qop(Qop::Auth), Qop::Auth);
    EXPECT_EQ(challenge.qop(Qop::AuthInt), Qop::AuthInt);
}

TEST(DigestChallenge, TakesNothingThatIsCutOrCannotBeEchoed) {
    for (const auto* header : {"", "=", "Digest", "Digest realm=r, nonce=\"a", "Digest realm=r, nonce=\"a\\",
                               "Digest realm=r, nonce=\"a\rb\""}) {
        EXPECT_TRUE(parseChallenges({header}).usable.empty()) << header;
    }
}

TEST(DigestChallenge, ReadsAuthenticationInfo) {
    const auto info = parseInfo({"Digest qop=auth-int, rspauth=\"ab\"", "nextnonce=\"n,2\""});
    EXPECT_EQ(info.rspauth, "ab");
    EXPECT_EQ(info.nextNonce, "n,2");
    EXPECT_EQ(info.qop, Qop::AuthInt);
}

} // namespace xcapclient::digest
