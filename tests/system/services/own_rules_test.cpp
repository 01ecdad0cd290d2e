// Rules of one's own, and lists that two devices edit.
#include "harness/harness.hpp"

#include <fmt/format.h>
#include <utility>
#include <xcapclient/client.hpp>

namespace harness::own {
namespace {

// These years fit a time_t of 32 bits.
const Words trip{"activate",
                 "cfu",
                 "+15555550100",
                 "--rule",
                 "trip",
                 "--start",
                 "2036-01-10T08:00:00Z",
                 "--end",
                 "2036-01-15T08:00:00Z"};
const Words quiet{"activate", "icb",
                  "--rule",   "quiet",
                  "--caller", "+15555550101",
                  "--caller", "sip:a@example.org",
                  "--end",    "2036-01-15T08:00:00Z"};
const std::string tripRule = "//ss:communication-diversion/cp:ruleset/cp:rule[@id='trip']";
const std::string quietRule = "//ss:incoming-communication-barring/cp:ruleset/cp:rule[@id='quiet']";
constexpr const char* berlin = "CET-1CEST,M3.5.0,M10.5.0/3";
constexpr const char* newYork = "EST5EDT,M3.2.0,M11.1.0";

/// As GNU date reads it, in UTC.
std::string inUtc(const std::string& time) {
    return run({tool("date"), "--utc", "--date", time, "+%FT%R"}).out.substr(0, 16);
}

/// Kamailio moves a service element that is replaced, which means nothing.
std::string outlineOfRules(const Document& document, const std::string& without) {
    std::string outline;
    for (const auto* name : {"cfu", "icb", "ocb"}) {
        outline += document.outline(fmt::format("{} | /*/*[not(self::ss:{})]", without, service(name).element));
    }
    return outline;
}

/// Makes, replaces, switches off, restores and erases rules, and leaves the others as they were.
void expectALifeOfRules(const Daemon& daemon, const std::function<Document()>& stored) {
    const Folder folder;
    daemon.call({"activate", "cfb", "+15555550199"});
    const auto before = stored();
    const auto withoutRules = folder.write("without.xml", daemon.ctl({"backup"}).out);
    ASSERT_TRUE(succeeded(daemon.ctl(trip)));
    ASSERT_TRUE(succeeded(daemon.ctl(quiet)));
    const auto made = stored();
    EXPECT_EQ(inUtc(made.value(tripRule + "//cp:from")), "2036-01-10T08:00");
    EXPECT_EQ(inUtc(made.value(tripRule + "//cp:until")), "2036-01-15T08:00");
    EXPECT_EQ(made.value(tripRule + "//ss:target"), "tel:+15555550100");
    EXPECT_EQ(made.values(quietRule + "//cp:one/@id"), (Words{"tel:+15555550101", "sip:a@example.org"}));
    EXPECT_EQ(made.value(quietRule + "//ss:allow"), "false");
    EXPECT_EQ(outlineOfRules(made, tripRule + " | " + quietRule), outlineOfRules(before, tripRule));
    EXPECT_TRUE(!hasDataFiles() || made.validates());
    EXPECT_EQ(daemon.call(trip)["changed"], false);
    const auto withRules = folder.write("with.xml", daemon.ctl({"backup"}).out);

    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100", "--rule", "trip", "--anonymous"})));
    EXPECT_EQ(stored().values(tripRule + "/cp:conditions/*").size(), 1U);
    EXPECT_TRUE(stored().has(tripRule + "//ss:anonymous"));
    ASSERT_TRUE(succeeded(daemon.ctl({"deactivate", "rule/quiet"})));
    EXPECT_TRUE(stored().has(quietRule + "//ss:rule-deactivated"));

    ASSERT_TRUE(succeeded(daemon.ctl({"restore", withoutRules})));
    EXPECT_TRUE(stored().has(tripRule + "//ss:rule-deactivated"));
    EXPECT_EQ(outlineOfRules(stored(), tripRule + " | " + quietRule), outlineOfRules(before, tripRule));
    ASSERT_TRUE(succeeded(daemon.ctl({"restore", withRules})));
    EXPECT_EQ(outlineOfRules(stored(), "/none"), outlineOfRules(made, "/none"));
    for (const auto* rule : {"rule/trip", "rule/quiet"}) {
        ASSERT_TRUE(succeeded(daemon.ctl({"deactivate", rule, "--erase"})));
    }
    EXPECT_EQ(outlineOfRules(stored(), "/none"), outlineOfRules(before, "/none"));
}

struct OwnRules : testing::Test {
    Outcome in(const char* zone, const Words& arguments) {
        return run(Words{program("xcapctl")} + arguments, daemon.bus().environment() + Keys{{"TZ", zone}});
    }

    Network network;
    Daemon daemon{DaemonOptions{.lines = {{"default", network.keys() + softCard()}}, .environment = {{"TZ", "JST-9"}}}};
};

TEST(OwnRulesOver, EachFormOfWrite) {
    for (const std::string form : {"auto", "attribute", "conditions", "rule", "service", "document"}) {
        SCOPED_TRACE(form);
        Network network;
        expectALifeOfRules(Daemon(network.keys() + softCard() + Keys{{"write", form}}),
                           [&] { return network.document(); });
    }
}

TEST(OwnRulesOver, AServerThatTakesOneFormOrRespellsTimes) {
    for (const std::string quirk : {"only-rule", "only-service", "only-document", "utc-validity"}) {
        SCOPED_TRACE(quirk);
        Network network({"--quirk", quirk});
        expectALifeOfRules(Daemon(network.keys() + softCard()), [&] { return network.document(); });
    }
}

TEST(OwnRulesOver, Kamailio) {
    for (const auto& options : {Words{}, Words{"PREFIX_SHIM"}}) {
        const harness::Kamailio kamailio(options);
        kamailio.load(Network().document().text());
        expectALifeOfRules(Daemon(kamailio.keys()), [&] { return kamailio.document(); });
    }
}

TEST_F(OwnRules, KeepTheirTimesAcrossZonesAndSummerTime) {
    // In 2036, Europe's clocks go forward on 30 March and back on 26 October.
    const Words forward{"activate", "cfu", "+15555550100", "--rule", "trip"};
    ASSERT_TRUE(succeeded(in(berlin, forward + Words{"--start", "2036-03-29 22:00", "--end", "07:30"})));
    EXPECT_EQ(inUtc(network.document().value("//cp:from")), "2036-03-29T21:00");
    EXPECT_EQ(inUtc(network.document().value("//cp:until")), "2036-03-30T05:30");
    EXPECT_TRUE(contains(in(berlin, {"status", "rule/trip"}).out, "07:30 CEST"));
    EXPECT_TRUE(contains(in(newYork, {"status", "rule/trip"}).out, "01:30 EDT"));
    for (const auto& [at, outcome] : Keys{{"2036-03-29 16:59", "delivered"},
                                          {"2036-03-29 17:00", "forwarded"},
                                          {"2036-03-30 01:29", "forwarded"},
                                          {"2036-03-30 01:31", "delivered"}}) {
        EXPECT_EQ(in(newYork, {"--json", "explain", "incoming", "--at", at}).json()["outcome"], outcome) << at;
    }
    EXPECT_EQ(daemon.call({"explain", "incoming"})["outcome"], "delivered");

    network.forgetEvents();
    for (const auto& [end, cause] : Keys{{"2036-03-30 02:30", "does not exist"},
                                         {"2036-10-26 02:30", "comes twice"},
                                         {"03/04/2036 08:00", "2036-04-03 08:00"},
                                         {"2020-01-01 08:00", "past"}}) {
        EXPECT_TRUE(failedWith(in(berlin, forward + Words{"--json", "--end", end}), "InvalidArgs", cause));
    }
    EXPECT_TRUE(failedWith(daemon.json(forward + Words{"--start", "+2h", "--end", "+1h"}), "InvalidArgs", "start"));
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", "+15555550100", "--caller", "+15555550101"}), "InvalidArgs",
                           "rule"));
    EXPECT_TRUE(failedWith(daemon.json({"activate", "icb", "--rule", "trip", "--anonymous"}), "InvalidArgs", "trip"));
    EXPECT_TRUE(network.writes().empty());
}

TEST_F(OwnRules, OneThatLosesAConditionDoesNotStand) {
    const auto before = network.document().outline();
    for (const auto& [habit, cause] : Keys{{"quirk no-validity", "validity"},
                                           {"fault drop-validity", "start and end"},
                                           {"fault drop-until", "its end"},
                                           {"fault drop-identity", "its callers"}}) {
        SCOPED_TRACE(habit);
        network.clear();
        network.command(habit);
        EXPECT_TRUE(exitedWith(daemon.ctl(trip + Words{"--caller", "+15555550101"}), 4, cause));
        EXPECT_EQ(network.document().outline(), before);
    }
}

TEST_F(OwnRules, OneThatCannotHaveItsOldEndBackIsSwitchedOff) {
    for (const auto* fault : {"fault drop-until", "fault drop-validity"}) {
        SCOPED_TRACE(fault);
        network.clear();
        ASSERT_TRUE(exitedWith(daemon.ctl(trip), 0, ""));
        network.command(fault);
        EXPECT_TRUE(exitedWith(daemon.ctl({"activate", "cfu", "--rule", "trip", "--end", "+1h"}), 7, "is inactive"));
        const auto call = daemon.ctl({"explain", "incoming", "--at", "2037-01-01T00:00:00Z"});
        EXPECT_NE(call.out.find("delivered"), std::string::npos) << call.out;
    }
}

std::string barringFrom(const Words& callers) {
    std::string list;
    for (const auto& caller : callers) {
        list += fmt::format("<cp:one id='{}'/>", caller);
    }
    return simservs(fmt::format("<incoming-communication-barring active='true'><cp:ruleset><cp:rule id='list'>"
                                "<cp:conditions><cp:identity>{}</cp:identity></cp:conditions><cp:actions><allow>false"
                                "</allow></cp:actions></cp:rule></cp:ruleset></incoming-communication-barring>",
                                list));
}

TEST_F(OwnRules, AListGainsAndLosesEntries) {
    network.load(barringFrom({"tel:+15555550101"}));
    daemon.call({"activate", "icb-from", "+1 555 555 0102", "+15555550101", "--add"});
    EXPECT_EQ(network.document().values("//cp:one/@id"), (Words{"tel:+15555550101", "tel:+15555550102"}));
    daemon.call({"activate", "icb-from", "+1 (555) 555-0101", "--remove"});
    EXPECT_EQ(network.document().values("//cp:one/@id"), Words{"tel:+15555550102"});
}

TEST(AList, KeepsWhatARivalAddsBetweenTheReadAndTheWrite) {
    const std::string first = "tel:+15555550101";
    const std::string rivals = "tel:+15555550102";
    const std::string ours = "tel:+15555550103";
    Network network({"--auth", "digest", "--digest-password", "open sesame"});
    xcapclient::Settings settings;
    for (const auto& [key, value] : network.digestKeys("open sesame")) {
        settings.set(key, value);
    }
    for (const bool add : {true, false}) {
        const auto old = add ? Words{first} : Words{first, ours};
        network.load(barringFrom(old));
        bool rivalWrote = false;
        const auto rival = [&](std::string_view /*layer*/, std::string_view text) {
            if (text.starts_with("< 200") && !std::exchange(rivalWrote, true)) {
                network.load(barringFrom(old + Words{rivals}));
            }
        };
        xcapclient::Client(settings).activate("icb-from", {.identities = Words{ours}, .add = add, .remove = !add},
                                              {.trace = rival});
        EXPECT_EQ(network.document().values("//cp:one/@id"), (add ? Words{first, rivals, ours} : Words{first, rivals}));
    }
}

TEST(TheManual, HasUnitsThatSystemdTakes) {
    const Folder folder;
    const auto page = readFile(sourceFile("docs/rules.md"));
    Words units;
    for (const std::string name : {"weekend.service", "weekend.timer"}) {
        const auto begin = page.find("# /etc/systemd/system/" + name);
        ASSERT_NE(begin, std::string::npos);
        auto unit = page.substr(begin, page.find("```", begin) - begin);
        if (const auto at = unit.find("=xcapctl"); at != std::string::npos) {
            unit.replace(at + 1, 7, program("xcapctl"));
        }
        units.push_back(folder.write(name, unit));
    }
    EXPECT_TRUE(succeeded(run(Words{tool("systemd-analyze"), "verify", "--recursive-errors=no"} + units)));
}

} // namespace
} // namespace harness::own
