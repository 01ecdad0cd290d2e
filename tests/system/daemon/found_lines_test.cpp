// Lines that xcap-modemd finds, against modemd_stand_in.py, which the bus starts.
#include "cards.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

namespace harness::cards {
namespace {

constexpr const char* modemService = "org.xcapd.Modem1";

struct FoundLines : testing::Test {
    void SetUp() override {
        needModules("dbus, gi");
        needSandbox();
        folder.write("calls", "");
        folder.write("org.xcapd.Modem1.service", fmt::format("[D-BUS Service]\nName={}\nExec={} {} {}\n", modemService,
                                                             python, standIn, folder.path()));
    }

    [[nodiscard]] std::string slot(const char* id, const char* card = "one", const char* access = "apdu") const {
        return fmt::format("{} {} {} {}\n", id, card, access, modem.port());
    }

    [[nodiscard]] std::string cardKeys() const {
        return fmt::format("[card 00101]\nxcap-root = {}\nbsf = {}\n", network.xcapRoot(), network.bsf());
    }

    void start(const std::string& slots, DaemonOptions options = {}) {
        folder.write("slots", slots);
        options.busConfiguration += fmt::format("<servicedir>{}</servicedir>", folder.path());
        options.dropIn = cardKeys();
        daemon.emplace(std::move(options));
    }

    void tellStandIn(const char* method) {
        daemon->busctl({"call", modemService, "/org/xcapd/Modem1", modemService, method});
    }

    /// Returns once xcapd has logged `news` that many times.
    void plug(const std::string& slots, const std::string& news, std::size_t times = 1) {
        folder.write("slots", slots);
        tellStandIn("Reread");
        daemon->process().waitFor(news, times);
    }

    [[nodiscard]] Words names() const { return daemon->call({"lines"}).keys(); }
    [[nodiscard]] std::string calls() const { return readFile(folder.path("calls")); }

    const std::string standIn = sourceFile("tests/system/modemd_stand_in.py");
    Folder folder;
    Network network{Words{"--auth", "gba"}};
    Modem modem{Words{"--usim-only"}};
    std::optional<Daemon> daemon;
};

TEST_F(FoundLines, TheFirstCallFindsItsLineAndTheKeysOfItsCard) {
    start(slot("a"));
    const auto line = daemon->call({"lines"})["sim1"];
    EXPECT_EQ(line["Modem"], "/modem/a");
    EXPECT_EQ(line["Slot"], 1);
    EXPECT_EQ(line["Operator"], "00101");
    EXPECT_TRUE(contains(daemon->ctl({"lines"}).out, "00101     1     /modem/a"));
    expectChanges(network, *daemon);
    EXPECT_EQ(modem.state()["open-channels"], 0);
    EXPECT_TRUE(contains(daemon->ctl({"doctor"}).out, "stand-in"));
}

TEST_F(FoundLines, KeepTheirNamesAcrossAReplugAndLeaveOutConfiguredOnes) {
    start(slot("b"), {.lines = {{"sim2", softCard()}}, .daemon = {{"modems", "yes"}}});
    auto monitor = daemon->startCtl({"monitor"});
    monitor.waitFor("sim2");
    plug(slot("a"), "sim3: found");
    monitor.waitFor("sim1  removed");
    EXPECT_EQ(names(), (Words{"sim2", "sim3"}));
    plug(slot("a") + slot("b"), "sim1: found", 2);
    monitor.waitFor("sim1  added");
    EXPECT_EQ(daemon->property("Modem", "sim1"), "/modem/b");
    daemon->reload("[line sim1]\nsim = at:/dev/null\n");
    EXPECT_EQ(daemon->property("Modem", "sim1"), "");
    EXPECT_EQ(daemon->property("Modem", "sim4"), "/modem/b");
}

TEST_F(FoundLines, ComeBackWhenXcapModemdHasDied) {
    start(slot("a"));
    tellStandIn("Exit");
    daemon->process().waitFor("sim1: the line has gone");
    daemon->process().waitFor("sim1: found", 2);
    expectChanges(network, *daemon);
}

TEST_F(FoundLines, ASwapClearsTheServicesAndFailsTheCallsForTheOldCard) {
    start(slot("a"), {.arguments = {"--verbose"}});
    auto monitor = daemon->startCtl({"monitor"});
    daemon->call({"activate", "cw"});
    monitor.waitFor("cw                active");

    network.process().signal(SIGSTOP);
    const auto logged = daemon->process().err().size();
    auto running = daemon->startCtl({"--json", "activate", "oip"});
    daemon->process().waitUntil(
        "the request", [logged](const Outcome& soFar) { return soFar.err.find("> GET", logged) != std::string::npos; });
    EXPECT_TRUE(succeeded(run({tool("busctl"), "--address=" + daemon->bus().address(), "--expect-reply=no", "call",
                               busName, linePath("sim1"), lineInterface, "Activate", "sa{sv}", "acr", "0"})));
    plug(slot("a", "two"), "a new card is in");
    monitor.waitFor("cw                unknown (was active)");
    EXPECT_TRUE(failedWith(running.wait(), "SimError", "the card was changed"));
    daemon->process().waitFor("SimError: the card was changed", 2);
    network.process().signal(SIGCONT);
    EXPECT_EQ(daemon->call({"status", "acr"})["state"], "inactive");
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
}

TEST_F(FoundLines, TheServicesAreBackUnaskedWithTheirOwnCardAndNoOther) {
    start(slot("a"));
    auto monitor = daemon->startCtl({"monitor"});
    daemon->call({"activate", "cfu", "+15555550100"});
    monitor.waitFor("cfu               active");
    network.forgetEvents();
    plug("", "sim1: the line has gone");
    plug(slot("a"), "sim1: found", 2);
    monitor.waitFor("cfu               active", 2);

    modem.command("insert " + folder.write("other", stranger));
    plug(slot("a", "two"), "a new card is in");
    daemon->call({"reset"}); // it comes after the unasked read
    EXPECT_EQ(daemon->property("Services", "sim1").keys(), Words{});
    modem.command("insert " + folder.write("first", fmt::format("imsi = {}\n", subscriber::imsi)));
    plug(slot("a"), "a new card is in", 2);
    monitor.waitFor("cfu               active", 3);
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(FoundLines, XcapctlTakesTheOnlyLineWithACard) {
    start(slot("a", "-") + slot("b"));
    EXPECT_EQ(daemon->property("State", "sim1"), "no-sim");
    expectChanges(network, *daemon);
    EXPECT_TRUE(failedWith(daemon->json({"--line", "sim1", "status"}), "SimError", "empty"));
    plug(slot("a") + slot("b"), "a new card is in");
    EXPECT_TRUE(failedWith(daemon->json({"status"}), "InvalidArgs", "sim1, sim2"));
    plug(slot("a", "-") + slot("b", "-"), "the card is out", 2);
    EXPECT_TRUE(failedWith(daemon->json({"status"}), "SimError", "no card"));
}

TEST_F(FoundLines, AtAndMonitorWaitForAModem) {
    start("");
    EXPECT_TRUE(failedWith(daemon->json({"status"}), "SimError", "has looked everywhere"));
    auto monitor = daemon->startCtl({"--line", "sim2", "monitor"});
    auto at = daemon->startCtl({"at"});
    at.send("AT+CMEE=1;+CCWA=1,2\n");
    at.waitFor("+CME ERROR: 13");
    plug(slot("a"), "sim1: found");
    at.send("AT+CCWA=1,2\n");
    at.waitFor("OK");
    auto first = daemon->startCtl({"--line", "sim1", "monitor"});
    first.waitFor("sim1");
    plug(slot("b"), "sim2: found");
    first.waitFor("sim1  removed");
    at.send("AT+CCWA=1,2\n");
    at.waitFor("OK", 2);
    monitor.waitFor("sim2  state             ready");
    EXPECT_FALSE(contains(monitor.out(), "sim1"));
}

TEST_F(FoundLines, TheWayToACardMayChange) {
    start(slot("a"));
    daemon->call({"status"});
    EXPECT_FALSE(contains(calls(), "Authenticate"));
    plug(slot("a", "one", "aka") + slot("b", "-"), "sim2: found");
    expectChanges(network, *daemon);
    EXPECT_TRUE(contains(calls(), "Authenticate"));
}

TEST_F(FoundLines, ACardsFailureKeepsItsKind) {
    start("a one apdu Locked\nb one apdu Failed\n");
    EXPECT_TRUE(failedWith(daemon->json({"--line", "sim1", "status"}), "SimError"));
    EXPECT_EQ(daemon->property("State", "sim1"), "sim-locked");
    const auto failed = daemon->json({"--line", "sim2", "status"});
    EXPECT_TRUE(failedWith(failed, "SimError", "told to fail"));
    EXPECT_FALSE(contains(failed.out, "ISIM"));
}

TEST_F(FoundLines, OurBearerIsGivenBackAtResetRemovalAndExit) {
    const std::string used = "Connect ut me hunter2\nDisconnect\n";
    start(slot("a"), {.arguments = {"--verbose"}});
    daemon->call({"status"});
    EXPECT_EQ(calls(), "Connect ut me hunter2\n");
    daemon->call({"reset"});
    daemon->call({"status"});
    auto monitor = daemon->startCtl({"monitor"});
    monitor.waitFor("sim1");
    plug(slot("b"), "sim2: found");
    monitor.waitFor("sim1  removed");
    daemon->call({"status"});
    EXPECT_TRUE(succeeded(daemon->process().stop()));
    EXPECT_EQ(calls(), used + used + used);
    EXPECT_FALSE(contains(daemon->log(), "hunter2"));
}

TEST_F(FoundLines, TheInternetApnIsClosedAfterEachCallEvenWhereItIsNotExclusive) {
    const std::string used = "Connect web me hunter2\nDisconnect\n";
    folder.write("internet", "");
    start(slot("a"), {.arguments = {"--verbose"}});
    daemon->call({"status"});
    EXPECT_TRUE(calls().ends_with(used)) << calls();
    folder.write("calls", "");
    daemon->call({"status"});
    EXPECT_EQ(calls(), used);
    EXPECT_FALSE(contains(daemon->log(), "hunter2"));
}

TEST_F(FoundLines, AReloadRenewsOnlyTheLinesOfTheCardsWhoseKeysHaveChanged) {
    start(slot("a"));
    daemon->call({"status"});
    daemon->reload(cardKeys() + "[card 262]\napn = other\n");
    daemon->call({"status"});
    EXPECT_EQ(modem.state()["authentications"], 1);
    daemon->reload(cardKeys() + "apn = mine\n");
    daemon->call({"status"});
    EXPECT_TRUE(contains(calls(), "Connect mine"));
}

TEST_F(FoundLines, ACardHasItsOwnTimeout) {
    start(slot("a"));
    daemon->reload(cardKeys() + "timeout = 2\n");
    network.quirk("delay=1000"); // the first read takes four round trips
    EXPECT_TRUE(failedWith(daemon->json({"status"}), "Timeout"));
}

TEST_F(FoundLines, AConfiguredPortIsAskedForAgainAfterARestart) {
    start(slot("a"), {.lines = {{"default", {{"sim", "qmi:/dev/cdc-wdm7"}, {"slot", "2"}}}}});
    expectChanges(network, *daemon);
    tellStandIn("Exit");
    expectChanges(network, *daemon);
    EXPECT_TRUE(contains(calls(), "DeviceSlot qmi /dev/cdc-wdm7 2"));
    EXPECT_FALSE(contains(calls(), "Connect"));
    EXPECT_EQ(names(), Words{"default"});
    EXPECT_EQ(daemon->property("Modem"), "/dev/cdc-wdm7");
}

TEST_F(FoundLines, AConfiguredAkaAgentIsStartedAndMakesAChange) {
    start(slot("a"), {.lines = {{"default", {{"sim", fmt::format("aka-agent:{}", modemService)}}}}});
    expectChanges(network, *daemon);
    EXPECT_EQ(calls(), "Authenticate\n");
}

TEST_F(FoundLines, XcapdStartsAlthoughXcapModemdHangs) {
    folder.write("hang", "");
    start(slot("a"));
    EXPECT_TRUE(failedWith(daemon->json({"status"}), "SimError", "xcap-modemd"));
}

TEST_F(FoundLines, OnTheSystemBusOnlyRootIsBelieved) {
    if (run({python, "-c", "import os; os.setuid(65534)"}).code != 0) {
        skip("only root can run a program as another user");
    }
    ::chmod(folder.write("slots", slot("a")).c_str(), 0644);
    ::chmod(folder.path().c_str(), 0755);
    daemon.emplace(DaemonOptions{.bus = BusType::System,
                                 .busConfiguration = R"(<policy context="default"><allow own="org.xcapd.Modem1"/>
                                     <allow send_destination="org.xcapd.Modem1"/></policy>)"});
    const Keys environment{{"DBUS_STARTER_ADDRESS", daemon->bus().address()}};
    const Process signals({tool("gdbus"), "monitor", "--system", "--dest", busName}, daemon->bus().environment());
    signals.waitFor("is owned by");
    {
        const Process ofNobody({python, standIn, folder.path(), "65534"}, environment);
        signals.waitFor("only root's is believed");
        EXPECT_EQ(names(), Words{});
    }
    signals.waitFor("has ended");
    const Process ofRoot({python, standIn, folder.path()}, environment);
    daemon->process().waitFor("sim1: found");
}

TEST(NoXcapModemd, IsNamedAsTheCause) {
    const Daemon daemon(DaemonOptions{});
    EXPECT_EQ(daemon.call({"lines"}).dump(), "{}");
    EXPECT_TRUE(contains(daemon.ctl({"lines"}).out, "xcap-modemd"));
    for (const auto& command : {Words{"status"}, Words{"--line", "sim1", "activate", "cw"}, Words{"doctor"}}) {
        EXPECT_TRUE(failedWith(daemon.json(command), "SimError", "not installed"));
    }
    const Daemon configured(Keys{{"sim", "mbim:/dev/cdc-wdm0"}});
    EXPECT_TRUE(failedWith(configured.json({"status"}), "SimError", "not installed"));
}

} // namespace
} // namespace harness::cards
