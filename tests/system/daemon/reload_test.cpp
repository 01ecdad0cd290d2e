// SIGHUP.
#include "harness/harness.hpp"

namespace harness {
namespace {

struct Reload : testing::Test {
    Network network{Words{"--auth", "gba"}};
    Modem modem;
    Daemon daemon{network.keys() + modem.keys(), {"--verbose"}};
};

TEST_F(Reload, AnUnchangedLineKeepsItsKeyAndItsCall) {
    daemon.call({"status"});
    network.process().signal(SIGSTOP);
    const auto logged = daemon.process().err().size();
    auto caller = daemon.startCtl({"activate", "cw"});
    daemon.process().waitUntil(
        "the request", [logged](const Outcome& soFar) { return soFar.err.find("> GET", logged) != std::string::npos; });
    daemon.reload("[line other]\nsim = at:/dev/null\n");
    network.process().signal(SIGCONT);
    EXPECT_TRUE(succeeded(caller.wait()));
    EXPECT_EQ(modem.state()["authentications"], 1);
    EXPECT_EQ(daemon.call({"lines"}).keys(), (Words{"default", "other"}));
    daemon.reload("");
    EXPECT_EQ(daemon.call({"lines"}).keys(), Words{"default"});
}

TEST_F(Reload, AChangedLineUsesItsNewKeys) {
    daemon.call({"status"});
    daemon.reload("[line default]\nauth = none\n");
    EXPECT_EQ(daemon.property("State"), "unknown");
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "AuthFailed"));
}

TEST_F(Reload, ABadFileIsLoggedAndChangesNothing) {
    daemon.call({"status"});
    daemon.reload("[line other]\nsim = at:/dev/null\n[line default]\ntimout = 5\n");
    EXPECT_TRUE(contains(daemon.log(), "conf.d/test.conf:4: unknown key 'timout'"));
    daemon.call({"status"});
    EXPECT_EQ(modem.state()["authentications"], 1);
}

TEST_F(Reload, TheDaemonsOwnKeysFollow) {
    daemon.call({"activate", "cfu", "+15555550177"});
    EXPECT_FALSE(contains(daemon.log(), "5550177"));
    daemon.reload("[daemon]\nlog-identities = yes\n");
    daemon.call({"activate", "cfu", "+15555550188"});
    EXPECT_TRUE(contains(daemon.log(), "5550188"));
}

} // namespace
} // namespace harness
