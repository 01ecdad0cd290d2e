// Bad requests, bad configurations and unusable replies: the right error, with its cause, and nothing written.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

struct BadRequest : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};

    void expectRefused(const Words& arguments, const std::string& cause) const {
        EXPECT_TRUE(failedWith(daemon.json(arguments), "InvalidArgs", cause));
        EXPECT_EQ(network.writes().size(), 0U);
    }
};

TEST_F(BadRequest, AnUnknownService) {
    for (const auto* command : {"activate", "deactivate", "status"}) {
        expectRefused({command, "teleport"}, "teleport");
    }
    expectRefused({"activate", ""}, "service");
    EXPECT_EQ(network.requests(), Words{});
}

// TS 24.604 4.9.2 allows 5 to 180 seconds.
TEST_F(BadRequest, ATimerOutOfRange) {
    for (const auto* timer : {"0", "4", "181"}) {
        expectRefused({"activate", "cfnr", "+15555550100", "--timer", timer}, "180");
    }
    for (const auto* timer : {"-10", "ten", "10.5", "4294967306", ""}) {
        expectRefused({"activate", "cfnr", "+15555550100", "--timer", timer}, "timer");
    }
}

TEST_F(BadRequest, ATargetThatIsNeitherNumberNorUri) {
    for (const auto* target : {"mobile:+447700900222", "tel:abc1", "sip:+447700900222", "+", "+1555x0100", "1+2",
                               "sip:", "tel:", "sip:a b@example.org", "sip:a@example.org\r\nX: y",
                               "</target><target>tel:+15555550100", "sip:\xff@example.org"}) {
        expectRefused({"activate", "cfu", target}, "");
    }
    expectRefused({"activate", "cfu", "mailbox"}, "number");
    expectRefused({"activate", "cfu", "sip:" + std::string(1100, 'a') + "@example.org"}, "1024");
    expectRefused({"activate", "icb-from", "+15555550100", "nobody"}, "number");
}

TEST_F(BadRequest, NoTargetGivenOrHeld) {
    expectRefused({"activate", "cfu"}, "target");
    expectRefused({"activate", "cfu", ""}, "target");
}

TEST_F(BadRequest, AnOptionThatDoesNotFitTheService) {
    expectRefused({"activate", "cfu", "+15555550100", "--timer", "10"}, "timer");
    expectRefused({"activate", "cfu", "+15555550100", "--media", "smell"}, "media");
    expectRefused({"activate", "cw", "--media", "video"}, "media");
    expectRefused({"activate", "cw", "+15555550100"}, "cw");
    expectRefused({"activate", "cfu", "tel:+15555550100", "tel:+15555550101"}, "");
    expectRefused({"deactivate", "cfu", "--per-call"}, "per-call");
    expectRefused({"activate", "all-barring"}, "all-barring");
    expectRefused({"--timeout", "121", "activate", "cw"}, "120");
}

TEST_F(BadRequest, AnUnknownCommandFlagOrLine) {
    expectRefused({"teleport"}, "teleport");
    expectRefused({"activate", "cw", "--loudly"}, "--loudly");
    expectRefused({"activate"}, "");
    expectRefused({"--line", "sim9", "activate", "cw"}, "sim9");
}

TEST_F(BadRequest, WithoutJsonTheErrorGoesToStandardErrorAsPlainText) {
    const auto outcome = daemon.ctl({"activate", "tele\x1b[2Jport"});
    EXPECT_TRUE(exitedWith(outcome, 2, "port"));
    EXPECT_EQ(outcome.out, "");
    EXPECT_FALSE(contains(outcome.err + daemon.log(), "\x1b"));
}

TEST(SeveralLines, OneMustBeNamedAndOnlyThatOneChanges) {
    Network first;
    Network second;
    const Daemon daemon(
        DaemonOptions{.lines = {{"sim1", first.keys() + softCard()}, {"sim2", second.keys() + softCard()}}});
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cw"}), "InvalidArgs", "--line"));
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw", "--line", "sim2"})));
    EXPECT_EQ(first.requests(), Words{});
    EXPECT_EQ(activeServices(second.document()), Words{"cw"});
}

TEST(NoDaemon, IsExitCode8) {
    const Bus bus;
    EXPECT_TRUE(exitedWith(run({program("xcapctl"), "status"}, bus.environment()), 8, "xcapd"));
    EXPECT_TRUE(exitedWith(run({program("xcapctl"), "status"}), 8, "bus"));
}

struct BadConfiguration : testing::Test {
    Folder folder;

    /// The third line of the file is the bad one.
    void expectRefused(const std::string& key, const std::string& value) const {
        const auto file = folder.write("xcapd.conf", fmt::format("[line sim1]\n# fine\n{} = {}\n", key, value));
        for (const auto* mode : {"--check-config", "--session"}) {
            const auto outcome = run({program("xcapd"), "--config", file, mode});
            EXPECT_TRUE(exitedWith(outcome, 2, file + ":3"));
            EXPECT_TRUE(contains(outcome.err, key));
        }
    }
};

TEST_F(BadConfiguration, NamesFileLineAndKey) {
    expectRefused("colour", "red");
    expectRefused("sim", "floppy");
    expectRefused("sim", "at:");
    expectRefused("timeout", "soon");
    expectRefused("xcap-root", "ftp://127.0.0.1/");
    expectRefused("verify", "perhaps");
    expectRefused("target-style", "fancy");
}

TEST_F(BadConfiguration, DoesNotShowASecret) {
    const auto outcome = run({program("xcapd"), "--check-config", "--set", "sim=soft", "--set", "k=5ec2e75ec2e7"});
    EXPECT_TRUE(exitedWith(outcome, 2, "k"));
    EXPECT_FALSE(contains(outcome.out + outcome.err, "5ec2e7"));
}

TEST_F(BadConfiguration, AMissingFileIsNamed) {
    EXPECT_TRUE(exitedWith(run({program("xcapd"), "--config", folder.path("absent")}), 2, folder.path("absent")));
}

TEST_F(BadConfiguration, ALineWithNeitherCardNorServerIsIncomplete) {
    EXPECT_TRUE(exitedWith(run({program("xcapd"), "--check-config", "--set", "timeout=10"}), 2, "xcap-root"));
}

TEST_F(BadConfiguration, AGoodOnePassesWithNoBusAndNoModem) {
    const auto file = folder.write("xcapd.conf", "[line sim1]\nsim = at:" + folder.path("absent") + "\n");
    EXPECT_TRUE(succeeded(run({program("xcapd"), "--check-config", "--config", file})));
}

struct BadReply : BadRequest {
    void expectFailure(const std::string& error, const std::string& cause) {
        EXPECT_TRUE(failedWith(daemon.json({"status", "cw"}), error, cause));
        EXPECT_TRUE(failedWith(daemon.json({"activate", "cw"}), error, cause));
        EXPECT_EQ(network.writes().size(), 0U);
    }
    void expectRecovery() {
        network.clear();
        EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
        EXPECT_EQ(daemon.property("State"), "ready");
    }
};

TEST_F(BadReply, AWebPage) {
    network.fault("portal");
    expectFailure("BadResponse", "");
    expectRecovery();
}

TEST_F(BadReply, AnotherKindOfDocument) {
    network.load(R"(<resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"/>)");
    expectFailure("BadResponse", "simservs");
}

TEST_F(BadReply, Status403) {
    network.fault("status=403");
    expectFailure("Forbidden", "403");
    EXPECT_EQ(daemon.property("State"), "forbidden");
    expectRecovery();
}

TEST_F(BadReply, Status404) {
    network.fault("status=404");
    expectFailure("NotProvisioned", "document");
    expectRecovery();
}

TEST_F(BadReply, Status502) {
    network.fault("status=502");
    expectFailure("Unreachable", "502");
    expectRecovery();
}

TEST_F(BadReply, NoServer) {
    network.process().stop();
    expectFailure("Unreachable", "127.0.0.1");
    EXPECT_EQ(daemon.property("State"), "unreachable");
}

TEST_F(BadReply, ASilentServer) {
    network.process().signal(SIGSTOP);
    EXPECT_TRUE(failedWith(daemon.json({"--timeout", "1", "activate", "cw"}), "Timeout"));
    network.process().signal(SIGCONT);
    EXPECT_EQ(activeServices(network.document()), Words{});
    expectRecovery();
}

} // namespace
} // namespace harness
