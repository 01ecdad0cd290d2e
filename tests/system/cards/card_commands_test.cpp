// How few commands a modem gets, and that a change of subscriber is noticed all the same.
#include "cards.hpp"

namespace harness::cards {
namespace {

/// Those of one call. It does not wait for those that close a channel or follow that: three or four of the first
/// call's.
long commandsOf(Modem& modem, const Daemon& daemon, const Words& command) {
    const auto before = modem.state()["commands"].number();
    EXPECT_TRUE(succeeded(daemon.ctl(command)));
    EXPECT_EQ(modem.state()["open-channels"], 0);
    return modem.state()["commands"].number() - before;
}

struct CommandCounts {
    std::string name;
    Words quirks;
    long first;
    long warm;
    std::string subscriber{};
};

struct ACardsCommands : testing::TestWithParam<CommandCounts> {
    Folder folder;
    Words subscriber{"--subscriber", folder.write("subscriber", GetParam().subscriber)};
    Network network{subscriber};
    Modem modem{subscriber + quirks(GetParam().quirks + Words{"cached-imsi"})};
    Daemon daemon{network.keys() + modem.keys()};
};

TEST_P(ACardsCommands, AreFewAndShowAnotherSubscriberOnTheSameCard) {
    EXPECT_EQ(commandsOf(modem, daemon, {"activate", "cfu", "+15555550100"}), GetParam().first);
    commandsOf(modem, daemon, {"status"}); // what the modem lacks may show only now
    commandsOf(modem, daemon, {"status"});
    EXPECT_EQ(commandsOf(modem, daemon, {"deactivate", "cfu"}), GetParam().warm);
    EXPECT_EQ(commandsOf(modem, daemon, {"status"}), GetParam().warm);

    modem.command("switch " + folder.write("stranger", stranger));
    expectOnlyTheStranger(network, daemon);
    for (const auto& request : network.events("request")) {
        EXPECT_FALSE(contains(request.dump(), "operator.example"));
    }
}

INSTANTIATE_TEST_SUITE_P(With, ACardsCommands,
                         testing::ValuesIn(std::vector<CommandCounts>{{"a usim", {"--usim-only"}, 19, 1},
                                                                      {"an isim", {}, 17, 1},
                                                                      {"an isim of its own", {}, 17, 3, ownIsim},
                                                                      {"t1", {"t1"}, 16, 1},
                                                                      {"whole aids", {"full-aid"}, 26, 1},
                                                                      {"no csim", {"no-csim"}, 21, 3},
                                                                      {"csim only", {"csim-only"}, 33, 1},
                                                                      {"no channels", {"no-channels"}, 32, 1},
                                                                      {"no short identifiers", {"no-sfi"}, 35, 4}}),
                         ByName());

TEST(AnIsimOfItsOwn, IsAnotherSubscriberUnderTheSameImsi) {
    const Folder folder;
    const Words first{"--subscriber", folder.write("first", ownIsim)};
    Network network(first);
    Modem modem(first);
    const Daemon daemon(network.keys() + modem.keys());
    expectChanges(network, daemon);
    modem.command("switch " + folder.write("second", "impi = other@other.example\nimpu = sip:other@other.example\n"));
    network.forgetEvents();
    EXPECT_NE(daemon.ctl({"status"}).code, 0);
    ASSERT_FALSE(network.events("request").empty());
    for (const auto& request : network.events("request")) {
        EXPECT_FALSE(contains(request.dump(), "operator.example"));
    }
}

TEST(TheCardsNumber, IsReadWhenTheFirstIdentityFailsAndAtOnceAfterARestart) {
    Network network({"--xui", "tel:+15555550100"});
    const Modem modem(quirks({"msisdn"}));
    Daemon daemon(network.keys() + modem.keys());
    expectChanges(network, daemon);
    daemon.restart();
    EXPECT_TRUE(succeeded(daemon.ctl({"identities", "--clear"}))); // it must not forget where the document was
    network.forgetEvents();
    EXPECT_TRUE(succeeded(daemon.ctl({"status"})));
    EXPECT_EQ(network.requests(), (Words{"xcap GET 401", "bsf GET 401", "bsf GET 200", "xcap GET 200"}));
}

} // namespace
} // namespace harness::cards
