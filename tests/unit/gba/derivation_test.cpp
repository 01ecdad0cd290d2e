#include "base/date_time.hpp"
#include "digest/digest.hpp"
#include "gba/bsf.hpp"
#include "gba/kdf.hpp"
#include "gba/names.hpp"
#include "gba/script.hpp"
#include "http/failure_of.hpp"

#include <fstream>
#include <gmock/gmock.h>

namespace xcapclient::gba {

using testing::ElementsAre;
using testing::StartsWith;

// The examples of TS 23.003 13.2, 13.9.1.2 and 16.2.
TEST(GbaNames, ComeFromTheImsi) {
    const sim::Identity card{.imsi = "234150999999999", .msisdns = {"+4412"}};
    EXPECT_EQ(privateIdentity(card), "234150999999999@ims.mnc015.mcc234.3gppnetwork.org");
    EXPECT_EQ(bsfHost(card), "bsf.mnc015.mcc234.pub.3gppnetwork.org");
    EXPECT_EQ(xcapHost(card), "xcap.ims.mnc015.mcc234.pub.3gppnetwork.org");
    EXPECT_THAT(publicIdentities(card), ElementsAre("sip:234150999999999@ims.mnc015.mcc234.3gppnetwork.org",
                                                    "sip:+4412@ims.mnc015.mcc234.3gppnetwork.org", "tel:+4412"));
    EXPECT_EQ(homeDomain({.imsi = "310260123456789", .mncLength = 3}), "ims.mnc260.mcc310.3gppnetwork.org");
}

TEST(GbaNames, ComeFromTheIsim) {
    sim::Identity card{.application = sim::Application::Isim, .impi = "user@operator.com"};
    EXPECT_EQ(bsfHost(card), "bsf.operator.com");
    EXPECT_EQ(xcapHost(card), "xcap.operator.com");
    card.impi = "234150999999999@ims.mnc015.mcc234.3gppnetwork.org";
    EXPECT_EQ(bsfHost(card), "bsf.ims.mnc015.mcc234.pub.3gppnetwork.org");
    EXPECT_EQ(xcapHost(card), "xcap.ims.mnc015.mcc234.pub.3gppnetwork.org");
    card.impus = {"tel:+4412", "sip:a@b"};
    card.msisdns = {"+4412"};
    EXPECT_THAT(publicIdentities(card),
                ElementsAre("tel:+4412", "sip:a@b", "sip:+4412@ims.mnc015.mcc234.3gppnetwork.org"));
}

TEST(GbaNames, TheBsfFollowsTheUsimWhileTheXcapServerFollowsTheIsim) {
    const sim::Identity card{.imsi = "234150999999999", .impi = "user@operator.com"};
    EXPECT_THAT(privateIdentity(card), StartsWith("234150999999999@"));
    EXPECT_EQ(bsfHost(card), "bsf.mnc015.mcc234.pub.3gppnetwork.org");
    EXPECT_EQ(xcapHost(card), "xcap.operator.com");
}

TEST(GbaNames, AreNotMadeFromNonsense) {
    for (const auto& card : std::vector<sim::Identity>{
             {}, {.imsi = "23415"}, {.imsi = "23415x9"}, {.impi = "user"}, {.impi = "user@a/b"}, {.impi = "user@"}}) {
        EXPECT_THAT(http::failureOf([&card] { xcapHost(card); }), StartsWith("SimError"));
    }
}

TEST(GbaChain, KeysMatchTheVectors) {
    const auto ks = masterKey(script::accepted().ck, script::accepted().ik);
    const auto key = [&ks](const Bytes& id) {
        return deriveKey(ks, fromHex("23553cbe9637a89d218ae64dae47bf35").value(), script::impi, id);
    };
    EXPECT_EQ(toBase64(asBytes(key(nafId(script::nafName, {})).reveal())), script::nafPassword);
    EXPECT_EQ(toHex(asBytes(key(nafId(script::nafName, 0xc02f)).reveal())),
              "1b1864e473732e8d221187a496a2104870043ab3014cc669fd55cb9eccc21f46");
    EXPECT_EQ(toHex(asBytes(key(nafId(script::nafName, 0x1301)).reveal())),
              "0cbf5133e7774b844a2cee0693dbdfb4f95ac44c886068f1c6b533ff61bfc3cb");
    EXPECT_EQ(tmpiFrom(key(tmpiId(script::btid))), script::tmpi);
}

TEST(GbaChain, DigestsMatchTheVectors) {
    using digest::Qop;
    using testing::HasSubstr;
    const auto answer = [](const digest::Challenge& challenge, const digest::Credentials& user, std::string_view uri,
                           Qop qop) {
        return digest::Answer(challenge, user, {"GET", uri, ""}, {qop, 1, "0a4f113b"});
    };
    const digest::Challenge ub{script::bsfName, script::nonce};
    const auto sent = answer(ub, {script::impi, script::accepted().res}, "/", Qop::AuthInt);
    EXPECT_THAT(sent.authorization(), HasSubstr("26d91881d4f34c67c3c171426686ad62"));
    EXPECT_TRUE(sent.isProvenBy({"49e9ee553858672bd5132033fb935fa2"}, script::grantBody));
    EXPECT_FALSE(sent.isProvenBy({"49e9ee553858672bd5132033fb935fa2"}, script::grantBody + "\n"));
    EXPECT_FALSE(sent.isProvenBy({}, script::grantBody));
    EXPECT_THAT(answer(ub, {script::impi, {}}, "/", Qop::AuthInt).authorization(),
                HasSubstr("9a8bad61a1e6d2b158374c79d9e198ed"));

    const digest::Challenge ua{"3GPP-bootstrapping@" + script::nafName, "6629fae49393a05397450978507c4ef1"};
    const digest::Credentials user{script::btid, Secret(script::nafPassword)};
    const auto uri = "/simservs.ngn.etsi.org/users/sip:" + script::impi + "/simservs.xml";
    EXPECT_THAT(answer(ua, user, uri, Qop::Auth).authorization(), HasSubstr("b69506460a7afd0da9a06175ec6f622d"));
    EXPECT_THAT(answer(ua, user, uri, Qop::AuthInt).authorization(), HasSubstr("a405f0a2bd8bcb77f909cca4e35eeb96"));
}

// The seconds are those of `date -u -d … +%s`.
TEST(BootstrapInfo, ReadsEverySpellingOfATime) {
    for (const auto* time : {"2020-10-28T23:36:26Z", "2020-10-28T23:36:26.559Z", "2020-10-28T23:36:26",
                             "2020-10-29T05:06:26+05:30", "2020-10-28T15:36:26.0-0800"}) {
        EXPECT_EQ(DateTime::parse(time).value().time.time_since_epoch().count(), 1603928186) << time;
    }
    for (const auto* time : {"", "3600", "2020-02-30T00:00:00Z", "2020-10-28T25:00:00Z", "2020-10-28T23:36:26+1"}) {
        EXPECT_FALSE(DateTime::parse(time)) << time;
    }
}

TEST(BootstrapInfo, TakesPrefixesAndExtensions) {
    EXPECT_EQ(parseBootstrapInfo("<g:BootstrappingInfo xmlns:g='uri:3gpp-gba'><g:Extension/><g:btid> a@b </g:btid>"
                                 "<g:lifetime>9999-12-31T00:00:00Z</g:lifetime></g:BootstrappingInfo>")
                  .btid,
              "a@b");
}

TEST(BootstrapInfo, ReadsAnOperatorsReply) {
    const auto expectReply = [](const std::string& folder, const std::string& btidEnding, long expiry) {
        std::string body;
        std::getline(std::ifstream(folder + "/bsf-reply.xml"), body, '\0');
        const auto info = parseBootstrapInfo(body);
        EXPECT_THAT(info.btid, testing::EndsWith(btidEnding));
        EXPECT_EQ(info.expiry.time_since_epoch().count(), expiry);
    };
    expectReply(XCAPD_SOURCE_DIR "/tests/data", "==@bsf.ims.mnc001.mcc001.pub.3gppnetwork.org", 1614834367);
    if (const char* data = std::getenv("XCAPD_TEST_DATA"); data != nullptr && *data != '\0') {
        expectReply(data, "==@bsf.ims.mnc045.mcc123.pub.3gppnetwork.org", 1603928186);
    }
}

} // namespace xcapclient::gba
