// A card whose logical channels are scarce, and modems that handle them badly.
#include "cards.hpp"

namespace harness::cards {
namespace {

/// The network knows only the ISIM's subscriber.
struct Channels : testing::Test {
    Folder folder;
    Words isim{"--subscriber", folder.write("subscriber", ownIsim)};
    Network network{isim};
};

TEST_F(Channels, ThatAreAllTakenFailOneCallAndChangeNoSubscriber) {
    for (const auto& habits : {Words{}, Words{"csim-only"}, Words{"no-csim"}}) {
        Modem modem(isim + quirks(habits));
        const Daemon daemon(network.keys() + modem.keys());
        for (int round = 0; round < 2; ++round) {
            modem.fault("no-free-channel");
            expectSimError(network, daemon, "the ISIM cannot be opened, since all logical channels are taken");
            modem.clear();
            expectChanges(network, daemon);
        }
    }
}

TEST_F(Channels, ThatAModemRefusesForAWhileAreAskedForAgain) {
    Modem modem(isim + quirks({"modem-no-channels", "no-cmee"}));
    const Daemon daemon(network.keys() + modem.keys());
    daemon.call({"status"}); // as the USIM's subscriber
    modem.clear();
    network.forgetEvents();
    daemon.call({"status"});
    EXPECT_TRUE(contains(network.events("request").back().dump(), "operator.example"));
}

TEST_F(Channels, AreNotNeededWhereTheUsimIsChosen) {
    Network plain;
    const Modem modem({"--fault", "no-free-channel"});
    expectChanges(plain, Daemon(plain.keys() + modem.keys() + Keys{{"sim-app", "usim"}}));
}

TEST_F(Channels, AreClosedInThisCallOrTheNextWhereTheCardIsBusy) {
    Modem modem(isim);
    const Daemon daemon(network.keys() + modem.keys());
    modem.fault("close-busy=2");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);

    modem.fault("close-busy");
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100"})));
    modem.clear();
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST_F(Channels, AreNamedInTheClassByteForAModemThatPassesItOn) {
    Modem modem(isim + quirks({"cla-as-given"}));
    expectChanges(network, Daemon(network.keys() + modem.keys()));
    for (const auto& event : modem.events("apdu")) {
        EXPECT_TRUE(event["name"] != "AUTHENTICATE" || event["channel"] != 0) << event.dump();
    }
}

TEST_F(Channels, OfCsimAuthenticateWhereCglaRefuses) {
    for (const auto& habits : {Words{"cgla-no-authenticate"}, Words{"cgla-no-authenticate", "no-cmee", "t1"}}) {
        Modem modem(isim + quirks(habits));
        expectChanges(network, Daemon(network.keys() + modem.keys()));
        EXPECT_EQ(modem.state()["authentications"], 1);
        EXPECT_EQ(modem.state()["open-channels"], 0);
    }
}

TEST(AStaleEfAd, YieldsToTheSetting) {
    Network network;
    const Modem modem(quirks({"stale-ef-ad", "--usim-only"}));
    Daemon daemon(network.keys() + modem.keys() + Keys{{"mnc-length", "2"}});
    expectChanges(network, daemon);
}

} // namespace
} // namespace harness::cards
