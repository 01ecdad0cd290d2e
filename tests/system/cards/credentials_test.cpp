// One service over each way of proving who the user is.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

void expectForwardingWorks(Network& network, const Daemon& daemon, const std::string& authentication) {
    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100"})));
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550100");
    ASSERT_TRUE(succeeded(daemon.ctl({"deactivate", "cfu"})));
    EXPECT_EQ(activeServices(network.document()), Words{});
    EXPECT_EQ(daemon.property("Authentication"), authentication);
    EXPECT_EQ(daemon.property("State"), "ready");
}

/// A subscriber whose ISIM has identities that cannot be derived from the IMSI, so success shows that it was read.
struct IsimSubscriber {
    Folder folder;
    Words options{"--subscriber", folder.write("subscriber", "impi = private@operator.example\n"
                                                             "impu = sip:public@operator.example\n")};
};

TEST(Credentials, None) {
    Network network({"--auth", "none"});
    expectForwardingWorks(network, Daemon({{"xcap-root", network.xcapRoot()}, {"xui", network.xui()}}), "none");
}

TEST(Credentials, DigestWithNoCard) {
    for (const auto& quirks : {Words{}, Words{"--quirk", "sha-256"}, Words{"--quirk", "auth-int"},
                               Words{"--quirk", "sha-256", "--quirk", "auth-int"}}) {
        SCOPED_TRACE(testing::PrintToString(quirks));
        Network network(Words{"--auth", "digest", "--digest-password", "open sesame"} + quirks);
        expectForwardingWorks(network, Daemon(network.digestKeys("open sesame")), "digest");
    }
}

TEST(Credentials, DigestTakesTheIdentitiesFromACard) {
    Network network({"--auth", "digest", "--digest-password", "open sesame"});
    Modem modem;
    const Daemon daemon(network.keys() + modem.keys() + Keys{{"digest-password", "open sesame"}});
    expectForwardingWorks(network, daemon, "digest");
    EXPECT_EQ(modem.state()["authentications"], 0);
}

TEST(Credentials, GbaWithAUsimOverAt) {
    Network network;
    Modem modem({"--usim-only"});
    expectForwardingWorks(network, Daemon(network.keys() + modem.keys()), "gba-me");
    EXPECT_EQ(modem.state()["authentications"], 1);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST(Credentials, GbaWithAnIsimOverAt) {
    const IsimSubscriber isim;
    Network network(isim.options);
    Modem modem(isim.options);
    expectForwardingWorks(network, Daemon(network.keys() + modem.keys()), "gba-me");
    EXPECT_TRUE(contains(network.writes().at(0)["target"].text(), "/users/sip:public@operator.example/"));
    EXPECT_EQ(modem.state()["authentications"], 1);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST(Credentials, GbaWithAUsimOverPcscd) {
    Network network;
    Pcscd pcscd;
    ReaderCard card(pcscd, {"--usim-only"});
    expectForwardingWorks(network, Daemon(network.keys() + Pcscd::keys()), "gba-me");
    EXPECT_EQ(card.state()["authentications"], 1);
    EXPECT_EQ(card.state()["open-channels"], 0);
}

TEST(Credentials, GbaWithAnIsimOverPcscd) {
    const IsimSubscriber isim;
    Network network(isim.options);
    Pcscd pcscd;
    ReaderCard card(pcscd, isim.options);
    expectForwardingWorks(network, Daemon(network.keys() + Pcscd::keys()), "gba-me");
    EXPECT_TRUE(contains(network.writes().at(0)["target"].text(), "/users/sip:public@operator.example/"));
    EXPECT_EQ(card.state()["authentications"], 1);
    EXPECT_EQ(card.state()["open-channels"], 0);
}

/// The servers are on port 80, and only the names that TS 23.003 13.9.1 and 16.2 derive lead to them.
struct NamesFromTheCard {
    std::string name;
    Words cardOptions;
    std::string subscriber;
    std::string xcapHost;
    std::string bsfHost;
};

struct ACardAlone : testing::TestWithParam<NamesFromTheCard> {};

TEST_P(ACardAlone, IsACompleteConfiguration) {
    needSandbox();
    const auto& names = GetParam();
    const Folder folder;
    const Words subscriberFile{"--subscriber", folder.write("subscriber", names.subscriber)};
    Network network(subscriberFile + Words{"--listen", "127.0.0.1:80", "--bsf-listen", "127.0.0.2:80"});
    const Modem modem(subscriberFile + names.cardOptions);
    const auto resolve = fmt::format("{}:80:127.0.0.1,{}:80:127.0.0.2", names.xcapHost, names.bsfHost);
    expectForwardingWorks(network, Daemon(modem.keys() + Keys{{"resolve", resolve}}), "gba-me");
}

INSTANTIATE_TEST_SUITE_P(Each, ACardAlone,
                         testing::Values(NamesFromTheCard{"usim",
                                                          {"--usim-only"},
                                                          "",
                                                          "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org",
                                                          "bsf.mnc001.mcc001.pub.3gppnetwork.org"},
                                         NamesFromTheCard{"usim with a three-digit MNC",
                                                          {"--usim-only"},
                                                          "mnc-length = 3\n",
                                                          "xcap.ims.mnc010.mcc001.pub.3gppnetwork.org",
                                                          "bsf.mnc010.mcc001.pub.3gppnetwork.org"},
                                         NamesFromTheCard{"isim",
                                                          {},
                                                          "",
                                                          "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org",
                                                          "bsf.ims.mnc001.mcc001.pub.3gppnetwork.org"},
                                         NamesFromTheCard{"isim with its own domain",
                                                          {},
                                                          "impi = private@operator.example\n",
                                                          "xcap.operator.example",
                                                          "bsf.operator.example"}),
                         ByName());

TEST(Credentials, AWrongPasswordIsAuthFailed) {
    const Network network({"--auth", "digest", "--digest-password", "open sesame"});
    const Daemon daemon(network.digestKeys("open barley"), {"--verbose"});
    const auto outcome = daemon.json({"activate", "cw"});
    EXPECT_TRUE(failedWith(outcome, "AuthFailed", "password"));
    EXPECT_FALSE(contains(outcome.out + daemon.log(), "barley"));
    EXPECT_EQ(daemon.property("State"), "auth-failed");
    EXPECT_EQ(network.writes().size(), 0U);
}

TEST(Credentials, AWrongKeyIsAuthFailed) {
    const Network network;
    const Daemon daemon(network.keys() + softCard() + Keys{{"k", "0396eb317b6d1c36f19c1c84cd6ffd16"}});
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cw"}), "AuthFailed"));
    EXPECT_EQ(network.writes().size(), 0U);
}

TEST(Credentials, AMissingModemIsSimError) {
    const Network network;
    const Folder folder;
    const Daemon daemon(network.keys() + Keys{{"sim", "at:" + folder.path("no-modem")}});
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "SimError", folder.path("no-modem")));
    EXPECT_EQ(daemon.property("State"), "no-sim");
}

TEST(Credentials, AnEmptyReaderIsSimError) {
    const Network network;
    const Pcscd pcscd;
    const Daemon daemon(network.keys() + Pcscd::keys());
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "SimError", "card"));
    EXPECT_EQ(daemon.property("State"), "no-sim");
}

TEST(Credentials, NothingIsTouchedUntilACallComes) {
    const Network network;
    const Modem modem;
    const Daemon daemon(network.keys() + modem.keys());
    EXPECT_TRUE(succeeded(daemon.ctl({"lines"})));
    EXPECT_EQ(daemon.property("State"), "unknown");
    EXPECT_EQ(network.requests(), Words{});
    EXPECT_EQ(modem.events("at").size(), 0U);
}

} // namespace
} // namespace harness
