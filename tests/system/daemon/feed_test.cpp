// The properties Services and Checked, as a status icon follows them.
#include "cards.hpp"

#include <fmt/chrono.h>
#include <fstream>
#include <sys/stat.h>

namespace harness::cards::feed {
namespace {

constexpr long aYear = 365L * 86400;

std::string secondsAhead(long seconds) {
    return fmt::format("{:%FT%TZ}", fmt::gmtime(std::time(nullptr) + seconds));
}

std::string forwardingRule(const std::string& id, const std::string& conditions) {
    return fmt::format(R"(<cp:rule id="{}"><cp:conditions>{}</cp:conditions><cp:actions><forward-to>)"
                       "<target>tel:+15555550155</target></forward-to></cp:actions></cp:rule>",
                       id, conditions);
}

std::string period(long from, long until) {
    return fmt::format("<cp:validity><cp:from>{}</cp:from><cp:until>{}</cp:until></cp:validity>", secondsAhead(from),
                       secondsAhead(until));
}

std::string diversion(const std::string& rules) {
    return simservs("<communication-diversion><cp:ruleset>" + rules + "</cp:ruleset></communication-diversion>");
}

/// The only one.
std::string feedFileOf(const Daemon& daemon) {
    for (const auto& entry : std::filesystem::directory_iterator(daemon.stateDir())) {
        if (entry.path().extension() == ".services") {
            return entry.path();
        }
    }
    throw std::runtime_error("no states are stored");
}

/// Of each timerfd, the number of its clock.
Words runningTimers(Daemon& daemon) {
    Words clocks;
    for (const auto& entry :
         std::filesystem::directory_iterator(fmt::format("/proc/{}/fdinfo", daemon.process().pid()))) {
        std::ifstream file(entry.path());
        const std::string info(std::istreambuf_iterator<char>(file), {});
        if (const auto at = info.find("clockid: "); at != std::string::npos) {
            clocks.push_back(info.substr(at + 9, 1));
        }
    }
    return clocks;
}

struct IconFeed : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard(), {"--verbose"}};
};

TEST_F(IconFeed, FollowsAStartAndAnEndWithNoRequestAndThenHasNoTimer) {
    auto monitor = daemon.startCtl({"monitor"});
    monitor.waitFor("authentication");
    daemon.call({"status"});
    EXPECT_EQ(runningTimers(daemon), Words{});
    network.load(diversion(forwardingRule("to5550155", period(4, 5))));
    daemon.call({"status"});
    network.forgetEvents();
    monitor.waitFor("cfu               active (was inactive)");
    monitor.waitFor("cfu               inactive (was active)");
    monitor.waitFor("changed           cfu\n");
    monitor.waitFor("changed           all-forwarding, cfu\n");
    EXPECT_EQ(daemon.property("Services")["all-forwarding"], "inactive");
    EXPECT_FALSE(contains(monitor.out(), "5550155"));
    EXPECT_EQ(network.requests(), Words{});
    EXPECT_EQ(runningTimers(daemon), Words{});
}

TEST_F(IconFeed, CountsTheTimeInSuspend) {
    daemon.call({"activate", "cfu", "+15555550100", "--end", "9000-01-01T00:00:00Z"});
    EXPECT_EQ(runningTimers(daemon), Words{std::to_string(CLOCK_BOOTTIME)});
}

TEST_F(IconFeed, TellsOfAnEndThatChangesOnlyTheTargetAlsoWhileACallIsRunning) {
    daemon.call({"activate", "cfnr", "+15555550100"});
    daemon.call({"activate", "cfnr", "+15555550101", "--end", secondsAhead(4)});
    auto monitor = daemon.startCtl({"monitor"});
    monitor.waitFor("authentication");
    network.process().signal(SIGSTOP);
    auto caller = daemon.startCtl({"--timeout", "120", "status"});
    monitor.waitFor("changed           cfnr, rule/cfnr-until\n");
    EXPECT_TRUE(caller.running());
    EXPECT_EQ(daemon.property("Services")["cfnr"], "active");
    network.process().signal(SIGCONT);
    EXPECT_TRUE(succeeded(caller.wait()));
}

TEST_F(IconFeed, TellsOfANewEndAndOfANewTargetAfterIt) {
    daemon.call({"activate", "cfnr", "+15555550100"});
    daemon.call({"activate", "cfnr", "+15555550101", "--end", "+2h"});
    auto monitor = daemon.startCtl({"monitor"});
    monitor.waitFor("authentication");
    daemon.call({"activate", "cfnr", "+15555550101", "--end", "+3h"});
    monitor.waitFor("changed           cfnr, rule/cfnr-until\n");
    const auto timed = forwardingRule("trip", "<busy/>" + period(-60, 3600));
    network.load(diversion(timed));
    daemon.call({"status"});
    network.load(diversion(timed + forwardingRule("cfb", "<busy/>")));
    daemon.call({"status"});
    monitor.waitFor("changed           cfb\n");
}

TEST_F(IconFeed, GoesByTheServersClockAcrossARestart) {
    network.quirk(fmt::format("clock-behind={}", aYear));
    network.load(diversion(forwardingRule("trip", period(-aYear - 60, -aYear + 5))));
    daemon.call({"status"});
    daemon.restart(SIGKILL);
    network.forgetEvents();
    daemon.startCtl({"monitor"}).waitFor("cfu               inactive (was active)");
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(IconFeed, IsThereAtOnceAfterARestartAReloadAndAReset) {
    EXPECT_EQ(daemon.property("Checked"), 0);
    const auto before = std::time(nullptr);
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "from5550123", "--caller", "+15555550123"});
    daemon.call({"activate", "cfu", "+15555550100", "--end", "+2h"});
    const auto services = daemon.property("Services");
    network.forgetEvents();
    daemon.restart(SIGKILL);
    EXPECT_EQ(daemon.property("Services"), services);
    daemon.reload("[line default]\ntimeout = 30\n");
    EXPECT_EQ(daemon.property("Services"), services);
    daemon.call({"reset"});
    EXPECT_EQ(daemon.property("Services"), services);
    EXPECT_GE(daemon.property("Checked").number(), before);
    EXPECT_LE(daemon.property("Checked").number(), std::time(nullptr));
    EXPECT_EQ(network.requests(), Words{});
    EXPECT_FALSE(contains(readFile(feedFileOf(daemon)), "55501"));

    daemon.reload("[line default]\nxui = sip:another@example.org\n");
    EXPECT_EQ(daemon.property("Services").keys(), Words{});
    EXPECT_EQ(daemon.property("Checked"), 0);
}

TEST_F(IconFeed, IsWrittenOnlyWhenItDiffers) {
    const auto inode = [this] {
        struct stat status {};
        ::stat(feedFileOf(daemon).c_str(), &status);
        return std::pair(status.st_ino, status.st_mtim.tv_nsec);
    };
    daemon.call({"activate", "cfu", "+15555550100", "--end", "+2h"});
    daemon.call({"activate", "cfb", "+15555550100"});
    const auto first = inode();
    daemon.call({"activate", "cfb", "+15555550101"});
    daemon.restart();
    daemon.call({"status"});
    EXPECT_EQ(inode(), first);
    daemon.call({"deactivate", "cfb"});
    EXPECT_NE(inode(), first);
}

TEST_F(IconFeed, ReadsTheReleasedFileAndNoDamagedOne) {
    daemon.call({"status"});
    const auto file = feedFileOf(daemon);
    const auto sample = readFile(sourceFile("tests/system/released/state/sample.services"));
    const auto servicesFrom = [&](const std::string& content) {
        std::ofstream(file) << content;
        daemon.restart();
        return daemon.property("Services");
    };
    const auto replaced = [&sample](const std::string& part, const std::string& other) {
        return std::string(sample).replace(sample.find(part), part.size(), other);
    };
    EXPECT_EQ(servicesFrom(sample),
              Json::parse(R"({"all-forwarding": "mixed", "cfb": "active", "cfu": "inactive", "cw": "active",
                              "icb": "not-provisioned", "rule/a trip": "inactive"})"));
    EXPECT_EQ(daemon.property("Checked"), 1700000000);
    // The device's clock has gone back since.
    EXPECT_EQ(servicesFrom(replaced("checked 17", "checked 97")).keys(), (Words{"cw", "icb"}));
    for (const auto& damaged :
         {sample.substr(0, sample.size() - 4), replaced("services 1", "services 2"), replaced("active cw", "actiue cw"),
          replaced("at 17", "at 99999999999999999"), std::string("\xff\0\n", 3)}) {
        EXPECT_EQ(servicesFrom(damaged).keys(), Words{}) << damaged;
    }
}

TEST_F(IconFeed, ForgetsWhatAnUnconfirmedWriteConcerns) {
    daemon.call({"activate", "cfu", "+15555550100"});
    network.fault("stall-after");
    network.forgetEvents();
    auto caller = daemon.startCtl({"--json", "--timeout", "5", "activate", "icb"});
    network.waitForEvent("request", [](const Json& event) { return event["method"] != "GET"; });
    network.process().stop();
    EXPECT_TRUE(failedWith(caller.wait(), "Unconfirmed"));
    for (int start = 0; start < 2; ++start) {
        const auto services = daemon.property("Services");
        EXPECT_EQ(services["cfu"], "active");
        EXPECT_FALSE(services.has("icb") || services.has("all-barring"));
        daemon.restart();
    }
}

TEST_F(IconFeed, StaysSmallWithThousandsOfTimedRulesAndIsUnknownPastTheLastMoment) {
    std::string rules;
    for (long rule = 1; rule <= 4000; ++rule) {
        rules += forwardingRule(fmt::format("r{}", rule), period(rule * 3600, rule * 3600 + 60));
    }
    network.load(diversion(rules));
    daemon.call({"--timeout", "80", "status", "cw"});
    auto content = readFile(feedFileOf(daemon));
    EXPECT_LT(content.size(), 16'000U);

    // As after a reboot, a year later.
    const auto clock = content.find("clock ");
    content.replace(clock, content.find('\n', clock) - clock, fmt::format("clock 0 {} another", aYear * 1000));
    std::ofstream(feedFileOf(daemon)) << content;
    daemon.restart();
    EXPECT_FALSE(daemon.property("Services").has("cfu"));
    EXPECT_TRUE(daemon.property("Services").has("icb"));
    EXPECT_EQ(runningTimers(daemon), Words{});
}

TEST_F(IconFeed, TheMonitorTellsAnErasedRuleFromOneThatIsNoLongerListed) {
    auto monitor = daemon.startCtl({"monitor"});
    monitor.waitFor("authentication");
    for (const int count : {100, 101, 100, 99}) {
        std::string rules;
        for (int rule = 0; rule < count; ++rule) {
            rules += forwardingRule(fmt::format("r{}", rule), "<anonymous/>");
        }
        network.load(diversion(rules));
        daemon.call({"status"});
    }
    monitor.waitFor("rule/r99          not-provisioned (was active)");
    EXPECT_TRUE(contains(monitor.out(), "rule/r7           unknown (was active)"));
    EXPECT_FALSE(contains(monitor.out(), "rule/r7           not-provisioned"));
}

TEST(IconFeedWithoutACard, IsKeptUntilTheIdentityChanges) {
    Network network({"--auth", "none"});
    Daemon daemon(Keys{{"xcap-root", network.xcapRoot()}, {"sim", "none"}, {"auth", "none"}});
    daemon.call({"identities", network.xui()});
    daemon.call({"activate", "cfu", "+15555550100"});
    daemon.restart();
    daemon.call({"identities", network.xui()});
    EXPECT_EQ(daemon.property("Services")["cfu"], "active");
    daemon.call({"identities", "sip:another@example.org"});
    daemon.restart();
    EXPECT_EQ(daemon.property("Services").keys(), Words{});
}

TEST(IconFeedOfACard, IsBackUnaskedAndIsNeverAnotherCards) {
    const Folder folder;
    Network network;
    Modem modem;
    Daemon daemon(network.keys() + modem.keys());
    daemon.call({"reset"});
    EXPECT_TRUE(modem.events("at").empty()) << "nothing is stored, so the card is left alone";
    daemon.call({"activate", "cfu", "+15555550100"});
    network.forgetEvents();
    daemon.restart();
    daemon.startCtl({"monitor"}).waitFor("cfu               active");
    EXPECT_EQ(network.requests(), Words{});

    modem.command("insert " + folder.write("other", stranger));
    EXPECT_NE(daemon.ctl({"status"}).code, 0);
    EXPECT_EQ(daemon.property("Services").keys(), Words{});
    daemon.restart();
    daemon.call({"reset"}); // it comes after the unasked read
    EXPECT_EQ(daemon.property("Services").keys(), Words{});

    modem.command("insert " + folder.write("first", fmt::format("imsi = {}\n", subscriber::imsi)));
    network.process().stop();
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "Unreachable"));
    EXPECT_EQ(daemon.property("Services")["cfu"], "active");

    modem.process().stop();
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "SimError"));
    EXPECT_EQ(daemon.property("Services").keys(), Words{});
}

TEST(IconFeedOfACard, CostsNoPin) {
    Network network;
    Modem modem(quirks({"pin=4711"}));
    Daemon daemon(network.keys() + modem.keys() + Keys{{"pin", "4711"}}, {"--verbose"});
    daemon.call({"activate", "cfu", "+15555550100"});
    modem.command("reset");
    daemon.restart();
    daemon.process().waitFor("no stored states are shown");
    EXPECT_EQ(modem.state()["pin-verifications"], 1);
    EXPECT_EQ(daemon.property("State"), "unknown");
    daemon.call({"identities", "--clear"}); // needs the card, and no network
    EXPECT_EQ(daemon.property("Services")["cfu"], "active");
}

TEST(TheIconInTheManual, FollowsAnEndAndARestart) {
    needModules("gi");
    const auto manual = readFile(sourceFile("docs/clients.md"));
    const auto start = manual.find('\n', manual.find("```python", manual.find("## A status icon")));
    Network network;
    Daemon daemon(DaemonOptions{.lines = {{"default", network.keys() + softCard()}}, .bus = BusType::System});
    const Process icon({python, "-c", manual.substr(start, manual.find("```", start) - start)},
                       daemon.bus().environment());
    std::size_t seen = 0;
    const auto await = [&](const std::string& text) {
        icon.waitUntil(text, [&](const Outcome& soFar) { return soFar.out.find(text, seen) != std::string::npos; });
        seen = icon.out().find(text, seen);
    };
    await("icon off");
    daemon.call({"activate", "cfu", "+15555550100", "--end", secondsAhead(4)});
    await("icon on");
    await("icon off");
    daemon.call({"activate", "cfu", "+15555550100"});
    await("icon on");
    daemon.restart();
    await("icon off");
    await("icon on");
    EXPECT_EQ(icon.err(), "");
}

} // namespace
} // namespace harness::cards::feed
