// xcapctl apply: several services from a file, all or none.
#include "harness/harness.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace harness::apply {
namespace {

const std::string end = "2090-01-15T08:00:00Z";
const std::string threeChanges = R"({"cw": {"state": "active"}, "cfb": {"state": "active", "target": "+15555550100"},
                                     "ocb": {"state": "active"}})";

struct Applying : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};
    const std::string usual = network.document().text();

    Outcome apply(const std::string& file, const Words& flags = {}) {
        network.forgetEvents();
        return daemon.json(Words{"apply", "-"} + flags, file);
    }
    bool isAsItWas() { return network.document().outline() == Document(usual).outline(); }

    void setUpMuch() {
        for (const auto& command :
             std::vector<Words>{{"activate", "cfu", "+15555550100", "--end", end, "--no-notify-caller"},
                                {"activate", "cfnr", "+15555550101", "--timer", "35"},
                                {"activate", "cfnrc", "+15555550102"},
                                {"deactivate", "cfnrc"},
                                {"activate", "cfb", "+15555550103"},
                                {"activate", "cfb/video", "+15555550104"},
                                {"activate", "cfnl", "+15555550105", "--start", end},
                                {"activate", "cfb", "+15555550106", "--rule", "boss", "--caller", "+15555550107"},
                                {"activate", "icb", "--rule", "pest", "--caller", "+15555550108"},
                                {"activate", "icb", "--rule", "night", "--anonymous", "--end", end},
                                {"activate", "icb-from", "+15555550109", "sip:a@example.org"},
                                {"deactivate", "icb-except", "+15555550110"},
                                {"activate", "ocb-intl", "--end", end},
                                {"activate", "ocb/video"},
                                {"deactivate", "oir", "--per-call"},
                                {"activate", "cw"}}) {
            daemon.call(command);
        }
    }
};

TEST_F(Applying, AStatusThatIsInForceIsOneRequest) {
    setUpMuch();
    const auto status = daemon.json({"status"}).out;
    for (const auto& flags : {Words{}, Words{"--check"}}) {
        EXPECT_TRUE(succeeded(apply(status, flags)));
        EXPECT_EQ(network.requests(), Words{"xcap GET 200"});
    }
}

TEST_F(Applying, TheStatusOfEachSampleChangesNothing) {
    for (const auto* name :
         {"audio-and-video-in-one-rule", "bare-ruleset", "one-service-only", "open-barring", "operator-fallback-rule",
          "sparse", "timed-forwarding", "timed-rule-in-force", "timer-as-condition", "variants", "voicemail-uri"}) {
        network.load(readFile(sourceFile(fmt::format("tests/data/{}.xml", name))));
        EXPECT_TRUE(succeeded(apply(daemon.json({"status"}).out, {"--check"}))) << name;
    }
}

TEST_F(Applying, OneLinesStatusGivesAnotherTheSame) {
    setUpMuch();
    const auto wanted = daemon.call({"status"});
    Network otherNetwork;
    const Daemon other(otherNetwork.keys() + softCard());
    ASSERT_TRUE(succeeded(other.json({"apply", "-"}, wanted.dump())));
    const auto status = other.call({"status"});
    ASSERT_EQ(status.keys(), wanted.keys());
    for (const auto& name : wanted.keys()) {
        for (const auto& key : wanted[name].keys() + status[name].keys()) {
            EXPECT_TRUE(key == "version" || status[name][key] == wanted[name][key]) << status[name] << '\n'
                                                                                    << wanted[name];
        }
    }
}

TEST_F(Applying, SeveralChangesHaveOneReadBack) {
    daemon.call({"status"});
    EXPECT_EQ(apply(threeChanges, {"--check"}).code, 10);
    EXPECT_EQ(daemon.ctl({"apply", "-", "--check"}, threeChanges).out, "Differs: cfb, cw, ocb\n");
    EXPECT_TRUE(contains(daemon.ctl({"apply", "-", "--dry-run"}, threeChanges).out, "PUT "));
    EXPECT_TRUE(isAsItWas());
    EXPECT_EQ(apply(threeChanges).json()["ocb"]["changed"], true);
    EXPECT_EQ(network.requests(),
              (Words{"xcap GET 200", "xcap PUT 200", "xcap PUT 200", "xcap PUT 200", "xcap GET 200"}));
    EXPECT_TRUE(isActive(network.document(), "cfb") && isActive(network.document(), "ocb"));
    EXPECT_TRUE(isActive(network.document(), "cw"));
    EXPECT_TRUE(succeeded(apply(threeChanges, {"--check"})));
}

TEST_F(Applying, ARefusalPartwayLeavesNothingChanged) {
    network.quirk("barring-password=4711");
    const auto before = network.document().outline();
    EXPECT_TRUE(failedWith(apply(threeChanges, {"--password", "0000"}), "Password"));
    EXPECT_GT(std::ranges::count(network.requests(), "xcap PUT 200"), 0);
    EXPECT_EQ(network.document().outline(), before);
    EXPECT_TRUE(
        succeeded(apply(R"({"icb": {"state": "active"}, "ocb": {"state": "active"}})", {"--password", "4711"})));
}

TEST_F(Applying, WhatTheServerDoesNotKeepLeavesNothingChanged) {
    network.fault("drop-until");
    EXPECT_TRUE(failedWith(apply(R"({"cw": {"state": "active"}, "ocb": {"state": "active", "end": ")" + end + "\"}}"),
                           "Rejected"));
    EXPECT_TRUE(isAsItWas());
    network.quirk("exclusive-barring");
    daemon.call({"activate", "ocb"});
    const auto before = network.document().outline();
    EXPECT_TRUE(failedWith(apply(R"({"ocb": {"state": "active"}, "ocb-intl": {"state": "active"}})"), "Rejected"));
    EXPECT_EQ(network.document().outline(), before);
}

TEST_F(Applying, AnotherSpellingOfANumberIsNoDifference) {
    const std::string file = R"({"cfu": {"state": "active", "target": "tel:+15555550100"},
                                 "cfb": {"state": "active", "target": "+1 555 555 0101"}})";
    for (const auto* quirk : {"respell-targets", "respell-targets=dashes", "respell-targets=national"}) {
        network.load(usual);
        network.quirk(quirk);
        EXPECT_TRUE(succeeded(apply(file))) << quirk;
        EXPECT_TRUE(succeeded(apply(file, {"--check"}))) << quirk;
    }
    EXPECT_EQ(apply(R"({"cfu": {"target": "5550100"}})", {"--check"}).code, 10);
}

TEST_F(Applying, AnEntryMayNameAVersion) {
    const auto file =
        fmt::format(R"({{"cw": {{"state": "active"}}, "ocb": {{"state": "active", "if-version": "{}"}}}})",
                    daemon.call({"status", "ocb"})["version"].text());
    EXPECT_TRUE(succeeded(apply(file)));
    daemon.call({"deactivate", "cw"});
    const auto outcome = apply(file);
    EXPECT_TRUE(failedWith(outcome, "Conflict", "ocb"));
    EXPECT_EQ(outcome.json()["error"]["reason"], "outdated");
    EXPECT_TRUE(network.writes().empty());
}

TEST_F(Applying, OneStatusIsTakenAsWindowsSavesIt) {
    auto text = daemon.json({"activate", "cfu", "+15555550100", "--dry-run"}).out;
    text.insert(1, "\r\n");
    std::string wide = "\xFF\xFE";
    for (const char letter : text) {
        wide += {letter, '\0'};
    }
    for (const auto& file : {text, "\xEF\xBB\xBF" + text, wide}) {
        network.load(usual);
        EXPECT_TRUE(succeeded(apply(file)));
        EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550100");
    }
}

TEST_F(Applying, ARuleAndItsServiceMustAgree) {
    daemon.call({"activate", "cfu", "+15555550100", "--end", end});
    EXPECT_TRUE(
        failedWith(apply(R"({"cfu": {"target": "+15555550100"}, "rule/cfu-until": {"target": "+15555550101"}})"),
                   "Rejected", "rule/cfu-until"));
    EXPECT_TRUE(failedWith(apply(R"({"cfu": {"state": "inactive"}, "rule/cfu-until": {"state": "active"}})"),
                           "Rejected", "cfu"));
}

TEST_F(Applying, AServicesRuleIsSwitchedByItsId) {
    daemon.call({"activate", "ocb"});
    const auto name = "rule/" + network.document().value(
                                    "//ss:outgoing-communication-barring//cp:rule[not(.//ss:rule-deactivated)]/@id");
    EXPECT_EQ(apply("{\"" + name + R"(": {"state": "inactive"}})").json()[name]["changed"], true);
    EXPECT_FALSE(isActive(network.document(), "ocb"));
}

TEST_F(Applying, AFaultInTheFileIsNamedAndNothingIsWritten) {
    for (const auto& [entry, cause] : std::vector<std::pair<std::string, std::string>>{
             {R"("cfx": {})", "cfx"},
             {R"("cfu": {"traget": "+1"})", "traget"},
             {R"("cfu": {"state": "on"})", "cfu: the state"},
             {R"("cw": {})", "line 2: \"cw\" is there twice"},
             {R"("CW": {})", "twice"},
             {"\"cfu\": {\"state\": \"active\",\n\"state\": \"inactive\"}", "line 3: \"state\""},
             {R"("cfnr": {"timer": "20"})", "'timer' must be an integer"},
             {R"("cfnr": {"state": "active", "timer": 4})", "cfnr: the timer"},
             {R"("cfu": {"target": null})", "cfu: \"target\""},
             {R"("cfu": "inactive")", "\"cfu\" must hold a status"},
             {R"("icb": {"state": "active", "callers": ["+15555550100"]})", "icb: \"callers\""},
             {R"("cfu": {},)", "line 2"}}) {
        EXPECT_TRUE(failedWith(apply("{\"cw\": {\"state\": \"active\"},\n" + entry + "}"), "InvalidArgs", cause));
        EXPECT_TRUE(network.writes().empty());
    }
    for (const auto* file : {"", "{}", "[]", "\xFF\xFE{"}) {
        EXPECT_TRUE(failedWith(apply(file), "InvalidArgs", "standard input"));
    }
    EXPECT_TRUE(failedWith(apply(threeChanges, {"--password", "-"}), "InvalidArgs", "both"));
}

} // namespace
} // namespace harness::apply
