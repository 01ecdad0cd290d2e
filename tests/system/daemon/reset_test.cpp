#include "harness/harness.hpp"

namespace harness {

TEST(LineReset, MakesTheNextCallStartFromAFreshBootstrap) {
    Network network({"--auth", "gba"});
    Modem modem;
    const Daemon daemon(network.keys() + modem.keys());
    daemon.call({"status"});
    const auto cold = network.requests();
    network.forgetEvents();
    modem.forgetEvents();

    EXPECT_EQ(daemon.call({"reset"}).dump(), "{}");
    EXPECT_TRUE(network.requests().empty());
    EXPECT_TRUE(modem.events("at").empty());
    EXPECT_EQ(daemon.property("State"), "unknown");
    EXPECT_EQ(daemon.property("Authentication"), "unknown");

    daemon.call({"status"});
    EXPECT_EQ(network.requests(), cold);
    EXPECT_EQ(modem.state()["authentications"], 2);
}

TEST(LineReset, TakesNoArgumentsOnTheBusAndLeavesOtherLinesAlone) {
    const Network network;
    const Daemon daemon(
        DaemonOptions{.lines = {{"a", network.keys() + softCard()}, {"b", network.keys() + softCard()}}});
    daemon.call({"--line", "a", "status"});
    EXPECT_TRUE(succeeded(daemon.busctl({"call", busName, linePath("b"), lineInterface, "Reset"})));
    EXPECT_EQ(daemon.property("State", "a"), "ready");
}

TEST(LineReset, LetsARefusedPinBeTriedOnceMoreEvenAsTheFirstCallAfterARestart) {
    const Network network;
    Modem modem({"--quirk", "pin=1234"});
    Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", "4321"}});
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "SimError", "PIN"));
    daemon.restart();
    EXPECT_TRUE(succeeded(daemon.ctl({"reset"})));
    EXPECT_EQ(modem.state()["pin-attempts"], 2);
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "SimError", "PIN"));
    EXPECT_EQ(modem.state()["pin-attempts"], 1);
}

} // namespace harness
