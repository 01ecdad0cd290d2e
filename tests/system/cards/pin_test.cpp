// A card that asks for its PIN.
#include "cards.hpp"

namespace harness::cards {
namespace {

struct ALockedModem : testing::TestWithParam<Habits> {
    Network network;
    Modem modem{quirks(Words{"pin=4711"} + GetParam().quirks)};
};

TEST_P(ALockedModem, GetsThePinWheneverItAsks) {
    const Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", "4711"}});
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["pin-verifications"], 1);
    modem.command("reset");
    expectChanges(network, daemon);
    EXPECT_EQ(modem.state()["pin-verifications"], 2);
}

TEST_P(ALockedModem, LosesOneAttemptInAllToAWrongPin) {
    Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", "0000"}});
    for (const int signal : {SIGKILL, SIGTERM, SIGKILL}) {
        expectSimError(network, daemon, "refused the PIN");
        expectSimError(network, daemon, "refused the PIN");
        EXPECT_EQ(daemon.property("State"), "sim-locked");
        daemon.restart(signal);
    }
    EXPECT_EQ(modem.state()["pin-attempts"], 2);
}

INSTANTIATE_TEST_SUITE_P(Like, ALockedModem,
                         testing::ValuesIn(std::vector<Habits>{{"simcom", {"busy-after-pin", "echo"}},
                                                               {"telit", {"csim-only", "csim-lock"}},
                                                               {"terse", {"no-csim", "no-crsm", "no-cmee"}}}),
                         ByName());

TEST(ThePin, IsAskedForByName) {
    Network network;
    Modem modem(quirks({"pin"}));
    expectSimError(network, Daemon(network.keys() + modem.keys()), "set pin or pin-file");
}

TEST(ThePin, IsNotSentWithOneAttemptLeft) {
    for (const auto& habits : {Words{}, Words{"csim-only", "csim-lock"}, Words{"no-csim"}}) {
        Network network;
        Modem modem(quirks(Words{"pin=4711", "pin-attempts=1"} + habits));
        expectSimError(network, Daemon(network.keys() + modem.keys() + Keys{{"pin", "4711"}}), "only one attempt");
        EXPECT_EQ(modem.state()["pin-verifications"], 0);
    }
}

TEST(ThePin, CostsOneAttemptAlsoWhereNoMarkCanBeStored) {
    const Folder folder;
    Network network;
    Modem modem(quirks({"pin=4711"}));
    Daemon daemon({.lines = {{"default", network.keys() + modem.keys() + Keys{{"pin", "0000"}}}},
                   .daemon = {{"state-dir", folder.write("a-file", "") + "/state"}}});
    expectSimError(network, daemon, "refused the PIN");
    daemon.restart();
    expectSimError(network, daemon, "state-dir");
    EXPECT_EQ(modem.state()["pin-attempts"], 2);
}

TEST(ThePin, GoesToACardInAReaderOnceIfWrongAndAgainAfterAReset) {
    Network network;
    Pcscd pcscd;
    ReaderCard card(pcscd, quirks({"pin=4711"}));
    Daemon wrong(network.keys() + Pcscd::keys() + Keys{{"pin", "0000"}});
    expectSimError(network, wrong, "refused the PIN");
    wrong.restart(SIGKILL);
    expectSimError(network, wrong, "refused the PIN");
    EXPECT_EQ(card.state()["pin-attempts"], 2);

    const Folder folder;
    card.fault("reset-on-authenticate=1");
    expectChanges(network, Daemon(network.keys() + Pcscd::keys() + Keys{{"pin-file", folder.write("pin", "4711\n")}}));
    // pcscd powers an idle card down, so on a busy machine the card asks again between two calls.
    EXPECT_GE(card.state()["pin-verifications"].number(), 3);
    EXPECT_EQ(card.state()["pin-attempts"], 3);
}

} // namespace
} // namespace harness::cards
