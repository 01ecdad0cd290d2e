// A change whose result never reaches the user: xcapctl is interrupted, or xcapd dies.
#include "harness/harness.hpp"

namespace harness {
namespace {

struct ChangeUnderWay : testing::Test {
    /// A daemon that has written waits for the server even after SIGTERM.
    void TearDown() override { daemon.restart(SIGKILL); }

    /// The server has then stored the first write, and never answers it.
    void awaitWrite() const {
        network.waitForEvent("request", [](const Json& event) { return event["method"] != "GET"; });
    }

    const Words patient{"--timeout", "120"};
    Network network{{"--auth", "none", "--fault", "stall-after"}};
    Daemon daemon{network.keys() + softCard()};
};

struct InterruptedBy : ChangeUnderWay, testing::WithParamInterface<int> {};

TEST_P(InterruptedBy, SaysThatTheChangeMayStandAndDiesOfTheSignal) {
    auto caller = daemon.startCtl(patient + Words{"activate", "cfu", "+15555550100"});
    awaitWrite();
    const auto outcome = caller.stop(GetParam());
    EXPECT_TRUE(exitedWith(outcome, 128 + GetParam(), "the change may stand"));
    EXPECT_TRUE(contains(outcome.err, "xcapctl status"));
    EXPECT_EQ(outcome.out, "");
    EXPECT_TRUE(isActive(network.document(), "cfu"));
}

INSTANTIATE_TEST_SUITE_P(Signal, InterruptedBy, testing::Values(SIGINT, SIGTERM, SIGHUP));

TEST_F(ChangeUnderWay, AnInterruptionIsUnconfirmedInJson) {
    auto caller = daemon.startCtl(patient + Words{"--json", "--trace", "--line", "default", "mmi", "*43#"});
    awaitWrite();
    const auto outcome = caller.stop(SIGINT);
    EXPECT_EQ(outcome.code, 128 + SIGINT);
    EXPECT_EQ(outcome.json()["error"]["name"], "Unconfirmed");
    EXPECT_TRUE(contains(outcome.json()["error"]["message"].text(), "\"xcapctl status --session --line default\""));
}

TEST_F(ChangeUnderWay, AnInterruptedPasswordChangeLeavesEitherPassword) {
    auto caller = daemon.startCtl(patient + Words{"change-password", "1234", "5678"});
    awaitWrite();
    const auto outcome = caller.stop(SIGINT);
    EXPECT_TRUE(exitedWith(outcome, 128 + SIGINT, "either the old or the new"));
    EXPECT_FALSE(contains(outcome.err, "5678"));
}

TEST_F(ChangeUnderWay, AnInterruptedAtCommandSaysSoToo) {
    auto caller = daemon.startCtl(patient + Words{"at"});
    caller.send("AT+CCWA=1,1\n");
    awaitWrite();
    EXPECT_TRUE(exitedWith(caller.stop(SIGINT), 128 + SIGINT, "the change may stand"));
}

TEST_F(ChangeUnderWay, AHangUpStaysIgnoredUnderNohup) {
    Process caller(Words{tool("nohup"), program("xcapctl"), "activate", "cw"} + patient, daemon.bus().environment());
    awaitWrite();
    caller.signal(SIGHUP);
    EXPECT_TRUE(exitedWith(caller.stop(SIGTERM), 128 + SIGTERM, "the change may stand"));
}

TEST_F(ChangeUnderWay, AnInterruptedQueryOrDryRunSaysNothing) {
    network.process().signal(SIGSTOP);
    for (const auto& command : {Words{"status"}, Words{"activate", "cw", "--dry-run"}}) {
        auto caller = daemon.startCtl(patient + Words{"--trace"} + command);
        caller.waitFor("> GET");
        const auto outcome = caller.stop(SIGINT);
        EXPECT_EQ(outcome.code, 128 + SIGINT);
        EXPECT_FALSE(contains(outcome.err, "xcapctl:"));
    }
    network.process().signal(SIGCONT);
}

TEST_F(ChangeUnderWay, ADaemonKilledInTheMiddleOfAGroupLeavesItUnconfirmed) {
    network.clear();
    Daemon byRule(network.keys() + softCard() + Keys{{"write", "rule"}});
    byRule.call({"activate", "conditional-forwarding", "+15555550100"});
    const auto before = activeServices(network.document()).size();
    network.fault("stall-after");
    network.forgetEvents();

    auto caller = byRule.startCtl(patient + Words{"--json", "deactivate", "conditional-forwarding"});
    awaitWrite();
    byRule.restart(SIGKILL);
    const auto outcome = caller.wait();
    EXPECT_TRUE(failedWith(outcome, "Unconfirmed", "the change may stand, whole or in part"));
    EXPECT_TRUE(contains(outcome.out, "xcapctl status"));
    EXPECT_GT(before, 1U);
    EXPECT_EQ(activeServices(network.document()).size(), before - 1);
}

} // namespace
} // namespace harness
