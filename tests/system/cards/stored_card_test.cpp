// What is kept of a card across a restart: it saves commands, and never outlasts the truth.
#include "cards.hpp"

#include <fstream>
#include <sstream>

namespace harness::cards {
namespace {

constexpr long fewestToExplore = 12;

struct Stored {
    explicit Stored(const std::string& card = "", const Words& habits = {})
        : subscriber{"--subscriber", folder.write("subscriber", card)}, network(subscriber),
          modem(subscriber + quirks(habits + Words{"cached-imsi"})), daemon(network.keys() + modem.keys()) {
        daemon.call({"status"});
    }

    [[nodiscard]] std::string path() const { return daemon.stateDir() + "/default.card"; }

    [[nodiscard]] std::string content() const {
        std::ostringstream text;
        text << std::ifstream(path()).rdbuf();
        return text.str();
    }

    long commandsOfACall() {
        const auto before = modem.state()["commands"].number();
        EXPECT_TRUE(succeeded(daemon.ctl({"status"})));
        return modem.state()["commands"].number() - before;
    }

    /// With those of the daemon's own look at the card when it starts.
    long commandsAfterARestart() {
        const auto before = modem.state()["commands"].number();
        daemon.restart();
        commandsOfACall();
        return modem.state()["commands"].number() - before;
    }

    void changeWhileStopped(const std::string& card) {
        modem.command("switch " + folder.write("next", card));
        daemon.restart();
        network.forgetEvents();
    }

    Folder folder;
    Words subscriber;
    Network network;
    Modem modem;
    Daemon daemon;
};

struct StoredKind {
    std::string name;
    Words quirks;
    long mostCommands;
    std::string subscriber{};
};

struct AStoredCard : testing::TestWithParam<StoredKind>, Stored {
    AStoredCard() : Stored(GetParam().subscriber, GetParam().quirks) {}
};

TEST_P(AStoredCard, IsOnlyConfirmedAfterARestart) {
    EXPECT_LE(commandsAfterARestart(), GetParam().mostCommands);
    EXPECT_EQ(modem.state()["authentications"], 2);
    EXPECT_EQ(modem.state()["open-channels"], 0);
}

TEST_P(AStoredCard, IsNotTakenForAnotherSubscriberUnderItsIccid) {
    changeWhileStopped(stranger);
    expectOnlyTheStranger(network, daemon);
    for (const auto& request : network.events("request")) {
        EXPECT_FALSE(contains(request.dump(), "operator.example"));
    }
}

INSTANTIATE_TEST_SUITE_P(With, AStoredCard,
                         testing::ValuesIn(std::vector<StoredKind>{{"a usim", {"--usim-only"}, 9},
                                                                   {"an isim", {}, 9},
                                                                   {"an isim of its own", {}, 14, ownIsim},
                                                                   {"t1", {"t1"}, 9},
                                                                   {"no csim", {"no-csim"}, 16}}),
                         ByName());

TEST(TheStoredCard, IsNotTakenForAnotherImpiUnderItsImsi) {
    Stored line(ownIsim);
    line.changeWhileStopped("impi = other@other.example\nimpu = sip:other@other.example\n");
    EXPECT_NE(line.daemon.ctl({"status"}).code, 0);
    ASSERT_FALSE(line.network.events("request").empty());
    for (const auto& request : line.network.events("request")) {
        EXPECT_FALSE(contains(request.dump(), "operator.example"));
    }
}

TEST(TheStoredCard, IsReadAgainForAnotherImsiUnderItsImpi) {
    Stored line(ownIsim);
    const auto before = line.content();
    line.changeWhileStopped(std::string(ownIsim) + "imsi = 001019876543210\n");
    line.daemon.call({"status"});
    EXPECT_NE(line.content(), before);
}

TEST(TheStoredCard, WithAnOutdatedPublicIdentityFailsNoCall) {
    for (const bool restartsBetween : {false, true}) {
        const Folder folder;
        const auto now = folder.write("now", "impu = sip:new@operator.example\n");
        Network network({"--subscriber", now});
        Modem modem({"--subscriber", folder.write("before", "impu = sip:old@operator.example\n")});
        Daemon daemon(network.keys() + modem.keys());
        daemon.call({"identities", "--clear"}); // reads the card, and needs no network
        modem.command("switch " + now);
        daemon.restart();
        EXPECT_TRUE(succeeded(daemon.ctl({"status"})));
        ASSERT_TRUE(contains(network.events("request").at(0).dump(), "old@operator.example"));
        if (restartsBetween) {
            daemon.restart();
        }
        expectChanges(network, daemon);
    }
}

TEST(TheStoredCard, ThatWasRightCostsNoNewKeyAfterAFailure) {
    Stored line;
    line.commandsAfterARestart();
    EXPECT_TRUE(failedWith(line.daemon.json({"xcap", "get", "no-such-element"}), "NotProvisioned"));
    EXPECT_GT(line.commandsOfACall(), 1);
    EXPECT_LE(line.commandsOfACall(), 1);
    EXPECT_EQ(line.modem.state()["authentications"], 2);
    EXPECT_LT(line.commandsAfterARestart(), fewestToExplore);
}

TEST(TheStoredCard, IsForgottenByAResetBeforeAnyCall) {
    Stored line;
    line.daemon.restart();
    line.daemon.call({"reset"});
    EXPECT_FALSE(std::filesystem::exists(line.path()));
    EXPECT_GE(line.commandsAfterARestart(), fewestToExplore);
}

TEST(TheStoredCard, IsReadAgainWhenSimAppHasChanged) {
    Stored line;
    const Daemon next(
        DaemonOptions{.lines = {{"default", line.network.keys() + line.modem.keys() + Keys{{"sim-app", "usim"}}}},
                      .daemon = {{"state-dir", line.daemon.stateDir()}}});
    expectChanges(line.network, next);
    EXPECT_TRUE(contains(line.content(), "usim.services"));
}

TEST(TheStoredCard, CostsOnlyANewReadingWhenItsFileIsDamaged) {
    Stored line;
    const auto whole = line.content();
    auto altered = whole;
    altered.at(altered.find("isim.number ") + 30) ^= 1;
    for (const auto& damaged : {altered, whole.substr(0, whole.size() / 2), std::string(), std::string(100'000, 'x')}) {
        std::ofstream(line.path()) << damaged;
        EXPECT_GE(line.commandsAfterARestart(), fewestToExplore);
        EXPECT_EQ(line.content(), whole);
    }
}

// released/card-1 has the first version of the format. It is never edited.
TEST(TheStoredCard, IsReadInItsFirstFormat) {
    Stored line;
    std::filesystem::copy_file(sourceFile("tests/system/released/card-1/default.card"), line.path(),
                               std::filesystem::copy_options::overwrite_existing);
    EXPECT_LT(line.commandsAfterARestart(), fewestToExplore);
}

} // namespace
} // namespace harness::cards
