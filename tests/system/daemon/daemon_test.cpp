#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

/// Returns once the call is on the bus.
Outcome activateWithoutReply(Daemon& daemon, const std::string& line, const std::string& name) {
    return run({tool("busctl"), "--address=" + daemon.bus().address(), "--expect-reply=no", "call", busName,
                linePath(line), lineInterface, "Activate", "sa{sv}", name, "0"});
}

} // namespace

/// A daemon whose line `stuck` has a server that answers nothing until it is thawed, and whose line `free` works.
class FrozenServer : public testing::Test {
protected:
    void SetUp() override { frozen.process().signal(SIGSTOP); }
    void TearDown() override { thaw(); }

    void thaw() { frozen.process().signal(SIGCONT); }
    void awaitRequest() { daemon.process().waitFor("stuck: http:"); }

    const Words change{"--line", "stuck", "--json", "activate", "cfu", "+15555550100"};
    Network frozen{Words{"--auth", "gba"}};
    Network working{Words{"--auth", "gba"}};
    Daemon daemon{DaemonOptions{
        .lines = {{"stuck", frozen.keys() + softCard()}, {"free", working.keys() + softCard()}},
        .arguments = {"--verbose"},
    }};
};

TEST_F(FrozenServer, HoldsUpNeitherTheBusNorAnotherLine) {
    auto caller = daemon.startCtl(change);
    awaitRequest();
    EXPECT_EQ(daemon.property("State", "stuck"), "unknown");
    EXPECT_TRUE(succeeded(daemon.ctl({"--line", "free", "activate", "cfu", "+15555550100"})));
    EXPECT_TRUE(caller.running());
    thaw();
    EXPECT_TRUE(succeeded(caller.wait()));
}

TEST_F(FrozenServer, AQueuedCallEndsAtItsOwnDeadline) {
    auto first = daemon.startCtl(change);
    awaitRequest();
    EXPECT_TRUE(failedWith(daemon.json({"--line", "stuck", "--timeout", "1", "activate", "acr"}), "Timeout", "waited"));
    thaw();
    EXPECT_TRUE(succeeded(first.wait()));
    EXPECT_FALSE(isActive(frozen.document(), "acr"));
}

TEST_F(FrozenServer, ACallerThatLeavesCancelsItsCall) {
    auto caller = daemon.startCtl(change);
    awaitRequest();
    caller.stop(SIGKILL);
    daemon.process().waitFor("cancelled");
    thaw();
    EXPECT_EQ(daemon.call({"--line", "stuck", "status", "cfu"})["state"], "inactive");
    EXPECT_TRUE(frozen.writes().empty());
}

TEST_F(FrozenServer, ACallerThatWantsNoReplyMayLeave) {
    ASSERT_TRUE(succeeded(activateWithoutReply(daemon, "stuck", "acr")));
    awaitRequest();
    thaw();
    EXPECT_EQ(daemon.call({"--line", "stuck", "status", "acr"})["state"], "active");
}

TEST_F(FrozenServer, SigtermCancelsACallThatHasNotWritten) {
    auto caller = daemon.startCtl(change);
    awaitRequest();
    EXPECT_TRUE(succeeded(daemon.process().stop(SIGTERM)));
    EXPECT_TRUE(failedWith(caller.wait(), "Failed", "cancelled"));
}

TEST_F(FrozenServer, LosingTheBusEndsTheDaemon) {
    auto caller = daemon.startCtl(change);
    awaitRequest();
    daemon.bus().process().stop(SIGKILL);
    EXPECT_TRUE(exitedWith(daemon.process().wait(), 1, "lost the session bus"));
}

TEST(CardSwap, TheCallThatFindsItGoesOnAndThoseQueuedBehindFail) {
    const Folder folder;
    Network network({"--auth", "none"});
    Modem modem;
    Daemon daemon(network.keys() + modem.keys() + Keys{{"xui", network.xui()}}, {"--verbose"});
    daemon.call({"status"});
    modem.command("insert " + folder.write("other", "imsi = 001019876543210\n"));

    // The first call is held at the server. The second is in the queue once a third has been seen to wait there.
    network.process().signal(SIGSTOP);
    auto first = daemon.startCtl({"activate", "oip"});
    daemon.process().waitFor("http: > GET", 2);
    EXPECT_TRUE(succeeded(activateWithoutReply(daemon, "default", "acr")));
    EXPECT_TRUE(failedWith(daemon.json({"--timeout", "1", "status"}), "Timeout", "waited"));
    network.process().signal(SIGCONT);

    EXPECT_TRUE(succeeded(first.wait()));
    EXPECT_TRUE(contains(daemon.log(), "SimError: the card was changed"));
    EXPECT_EQ(daemon.call({"status", "acr"})["state"], "inactive");
    EXPECT_EQ(daemon.call({"activate", "acr"})["state"], "active");
}

TEST(CardWait, ACallerThatLeavesFreesTheLineAndThePort) {
    Network network({"--auth", "gba"});
    Modem modem({"--fault", "late=AUTHENTICATE"});
    Daemon daemon(network.keys() + modem.keys(), {"--verbose"});
    auto caller = daemon.startCtl({"activate", "cfu", "+15555550100"});
    daemon.process().waitFor("> AUTHENTICATE");
    caller.stop(SIGKILL);
    daemon.process().waitFor("cancelled");
    modem.clear();
    EXPECT_EQ(daemon.call({"status", "cfu"})["state"], "inactive");
    EXPECT_EQ(modem.state()["open-channels"], 0);
    EXPECT_TRUE(network.writes().empty());
}

TEST(DaemonLog, ShowsIdentitiesOnlyWhenAskedTo) {
    for (const bool asked : {false, true}) {
        Network network({"--auth", "gba"});
        Modem modem;
        Daemon daemon(network.keys() + modem.keys(), {"--verbose", "--set", fmt::format("log-identities={}", asked)});
        daemon.call({"activate", "cfu", "+15555550177"});
        EXPECT_TRUE(contains(daemon.log(), "PUT"));
        EXPECT_EQ(static_cast<bool>(contains(daemon.log(), "5550177")), asked);
        EXPECT_EQ(static_cast<bool>(contains(daemon.log(), subscriber::imsi)), asked);
    }
}

TEST(DaemonName, ASecondDaemonSaysWhoHasIt) {
    Daemon first(softCard());
    EXPECT_TRUE(exitedWith(run({program("xcapd"), "--set", "sim=at:/dev/null"}, first.bus().environment()), 1,
                           "another xcapd has it"));
}

} // namespace harness
