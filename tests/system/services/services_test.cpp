// Every service, switched through the real programs and judged by the document on the server.
#include "harness/harness.hpp"

namespace harness {
namespace {

struct EveryService : testing::TestWithParam<Service> {
    const std::string name = GetParam().name;
    const Words activate = Words{"activate", name} + GetParam().arguments;
    Network network;
    Daemon daemon{network.keys() + softCard()};

    /// The services that `status` shows as active.
    [[nodiscard]] Words shownActive() const {
        const auto status = daemon.call({"status"});
        Words names;
        for (const auto& each : allServices()) {
            if (status[each.name]["state"] == "active") {
                names.push_back(each.name);
            }
        }
        return names;
    }

    void expectArgumentsIn(const Document& document) const {
        const auto& wanted = GetParam();
        if (wanted.bars()) {
            EXPECT_EQ(document.values(wanted.rules() + "/cp:conditions/cp:identity//@id"), wanted.arguments);
        } else if (wanted.hasRules()) {
            EXPECT_EQ(targetOf(document, name), wanted.arguments.at(0));
        }
    }
};

TEST_P(EveryService, GoesOnAndOffAndNothingElseChanges) {
    const auto rest = network.document().outline(GetParam().ownNodes());
    const auto ruleIds = network.document().values("//cp:rule/@id");
    EXPECT_EQ(daemon.call({"status", name})["state"], "inactive");

    const auto on = daemon.call(activate);
    EXPECT_EQ(on["service"], name);
    EXPECT_EQ(on["state"], "active");
    EXPECT_EQ(on["changed"], true);
    EXPECT_EQ(activeServices(network.document()), Words{name});
    EXPECT_EQ(shownActive(), Words{name});
    expectArgumentsIn(network.document());
    EXPECT_EQ(network.document().outline(GetParam().ownNodes()), rest);

    const auto off = daemon.call({"deactivate", name});
    EXPECT_EQ(off["state"], "inactive");
    EXPECT_EQ(off["changed"], true);
    EXPECT_EQ(activeServices(network.document()), Words{});
    EXPECT_EQ(shownActive(), Words{});
    expectArgumentsIn(network.document());
    EXPECT_EQ(network.document().outline(GetParam().ownNodes()), rest);
    EXPECT_EQ(network.document().values("//cp:rule/@id"), ruleIds);
    EXPECT_EQ(network.writes().size(), 2U);
}

TEST_P(EveryService, IsCreatedWhereMissingAndWrittenOnlyOnce) {
    network.load(simservs(""));
    EXPECT_EQ(daemon.call({"status", name})["state"], "not-provisioned");
    EXPECT_EQ(daemon.call({"deactivate", name})["changed"], false);
    EXPECT_EQ(network.writes().size(), 0U);

    EXPECT_EQ(daemon.call(activate)["changed"], true);
    const auto document = network.document();
    EXPECT_EQ(activeServices(document), Words{name});
    EXPECT_EQ(document.values("/ss:simservs/*/@active"), Words{"true"});
    expectArgumentsIn(document);

    network.forgetEvents();
    EXPECT_EQ(daemon.call(activate)["changed"], false);
    EXPECT_EQ(network.writes().size(), 0U);
}

INSTANTIATE_TEST_SUITE_P(Each, EveryService, testing::ValuesIn(allServices()), ByName());

struct Services : testing::Test {
    Network network;
    Daemon daemon{network.keys() + softCard()};

    void activate(const Words& names) const {
        for (const auto& name : names) {
            daemon.call(Words{"activate", name} + service(name).arguments);
        }
    }
};

TEST_F(Services, EveryCreatedServiceFitsTheSchema) {
    network.load(simservs(""));
    ASSERT_TRUE(network.document().validates());
    for (const auto& each : allServices()) {
        activate({each.name});
        EXPECT_TRUE(network.document().validates()) << each.name;
        daemon.call({"deactivate", each.name});
        EXPECT_TRUE(network.document().validates()) << each.name;
    }
    daemon.call({"activate", "cfnr", "--timer", "10"});
    EXPECT_TRUE(network.document().validates());
}

TEST_F(Services, GoByTheirGsmNamesInAnyCase) {
    for (const auto& [alias, name] : Keys{{"clip", "oip"},
                                          {"CLIR", "oir"},
                                          {"colp", "tip"},
                                          {"colr", "tir"},
                                          {"CFNRy", "cfnr"},
                                          {"baic", "icb"},
                                          {"BIC-Roam", "icb-roaming"},
                                          {"icbesu", "icb-except"},
                                          {"baoc", "ocb"},
                                          {"boic", "ocb-intl"},
                                          {"BOIC-exHC", "ocb-intl-exhc"}}) {
        EXPECT_EQ(daemon.call({"status", alias})["service"], name);
    }
}

// The groups are those of TS 22.030 annex B: codes 002 and 004.
TEST_F(Services, ForwardingGroupsSwitchTheirMembers) {
    EXPECT_EQ(daemon.call({"activate", "conditional-forwarding", "+15555550100", "--timer", "15"})["state"], "active");
    EXPECT_EQ(activeServices(network.document()), (Words{"cfb", "cfnr", "cfnrc", "cfnl"}));
    EXPECT_EQ(targetOf(network.document(), "cfnrc"), "tel:+15555550100");
    EXPECT_EQ(network.document().value("//ss:NoReplyTimer"), "15");
    EXPECT_EQ(daemon.call({"status", "all-forwarding"})["state"], "mixed");

    daemon.call({"activate", "all-forwarding", "+15555550100"});
    EXPECT_EQ(activeServices(network.document()), (Words{"cfu", "cfb", "cfnr", "cfnrc", "cfnl"}));
    daemon.call({"deactivate", "conditional-forwarding"});
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    EXPECT_EQ(daemon.call({"deactivate", "all-forwarding"})["state"], "inactive");
    EXPECT_EQ(activeServices(network.document()), Words{});
}

// Codes 330, 333 and 353.
TEST_F(Services, BarringGroupsSwitchTheirMembersOff) {
    activate({"cw", "icb-roaming", "ocb-intl"});
    daemon.call({"deactivate", "incoming-barring"});
    EXPECT_EQ(activeServices(network.document()), (Words{"cw", "ocb-intl"}));
    activate({"icb"});
    daemon.call({"deactivate", "outgoing-barring"});
    EXPECT_EQ(activeServices(network.document()), (Words{"cw", "icb"}));
    activate({"ocb"});
    daemon.call({"deactivate", "all-barring"});
    EXPECT_EQ(activeServices(network.document()), Words{"cw"});
}

TEST_F(Services, UnconditionalForwardingIsReportedAsOverriding) {
    activate({"cfu"});
    const auto status = daemon.call({"activate", "cfb", "+15555550100"});
    EXPECT_EQ(status["state"], "active");
    EXPECT_EQ(status["overridden-by"], Words{"cfu"});
}

TEST_F(Services, TheTimerIsWrittenAndShown) {
    for (const int seconds : {5, 180}) {
        const auto text = std::to_string(seconds);
        EXPECT_EQ(daemon.call({"activate", "cfnr", "+15555550100", "--timer", text})["timer"], seconds);
        EXPECT_EQ(network.document().value("//ss:communication-diversion/ss:NoReplyTimer"), text);
    }
}

// RFC 3966: a global number has a plus, and a local one a phone-context.
TEST_F(Services, NumbersBecomeTelUris) {
    EXPECT_EQ(daemon.call({"activate", "cfu", "+1 (555) 555-01.00"})["number"], "+15555550100");
    EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550100");
    daemon.call({"activate", "cfu", "555 0100"});
    EXPECT_EQ(targetOf(network.document(), "cfu"), std::string("tel:5550100;phone-context=") + subscriber::homeDomain);
}

TEST_F(Services, TargetStyleSipWritesSipUris) {
    const Daemon sipStyle(network.keys() + softCard() + Keys{{"target-style", "sip"}});
    sipStyle.call({"activate", "cfu", "+15555550100"});
    EXPECT_EQ(targetOf(network.document(), "cfu"),
              std::string("sip:+15555550100@") + subscriber::homeDomain + ";user=phone");
}

TEST_F(Services, AUriIsWrittenAsGiven) {
    const std::string uri = "sip:o'neil&sons@example.org;note=a%20b?subject=x&priority=urgent";
    EXPECT_EQ(daemon.call({"activate", "cfu", uri})["target"], uri);
    EXPECT_EQ(targetOf(network.document(), "cfu"), uri);
}

TEST_F(Services, TheTargetIsKeptUntilItIsErased) {
    daemon.call({"activate", "cfb", "+15555550100"});
    EXPECT_EQ(daemon.call({"deactivate", "cfb"})["target"], "tel:+15555550100");
    EXPECT_EQ(daemon.call({"activate", "cfb"})["target"], "tel:+15555550100");
    EXPECT_TRUE(isActive(network.document(), "cfb"));

    daemon.call({"deactivate", "cfb", "--erase"});
    EXPECT_EQ(targetOf(network.document(), "cfb"), "");
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfb"}), "InvalidArgs", "target"));
}

TEST_F(Services, VideoHasItsOwnRule) {
    daemon.call({"activate", "cfu", "+15555550100", "--media", "video"});
    const auto document = network.document();
    EXPECT_FALSE(isActive(document, "cfu"));
    EXPECT_EQ(document.value("//cp:rule[cp:conditions[ss:media = 'video'][count(*) = 1]]//ss:target"),
              "tel:+15555550100");
    EXPECT_EQ(daemon.call({"status"})["cfu/video"]["state"], "active");

    daemon.call({"deactivate", "cfu"});
    EXPECT_FALSE(network.document().has("//cp:rule[not(cp:conditions/ss:rule-deactivated)]"));
}

// TS 24.607 4.10: temporary mode stays on, and the default becomes to show the number.
TEST_F(Services, PerCallKeepsTemporaryMode) {
    activate({"oir"});
    const auto status = daemon.call({"deactivate", "oir", "--per-call"});
    EXPECT_EQ(status["state"], "inactive");
    EXPECT_EQ(status["per-call"], true);
    EXPECT_TRUE(network.document().has(service("oir").path() +
                                       "[@active = 'true'][ss:default-behaviour = 'presentation-not-restricted']"));
}

TEST_F(Services, ActivatingDoesNotWakeTheOtherRulesOfASleepingService) {
    network.load(simservs(R"(<communication-diversion active="false"><cp:ruleset>
        <cp:rule id="a"><cp:conditions/>
          <cp:actions><forward-to><target>tel:+15555550199</target></forward-to></cp:actions></cp:rule>
        <cp:rule id="b"><cp:conditions><busy/></cp:conditions>
          <cp:actions><forward-to><target>tel:+15555550198</target></forward-to></cp:actions></cp:rule>
        </cp:ruleset></communication-diversion>)"));
    EXPECT_EQ(daemon.call({"activate", "cfb"})["also-changed"], Words{"cfu"});
    EXPECT_EQ(activeServices(network.document()), Words{"cfb"});
    EXPECT_EQ(targetOf(network.document(), "cfu"), "tel:+15555550199");
}

TEST_F(Services, AnotherDevicesChangeIsSeenAndKept) {
    activate({"cw"});
    network.load(simservs(R"(<communication-waiting active="false"/><originating-identity-presentation/>)"));
    EXPECT_EQ(daemon.call({"status", "cw"})["state"], "inactive");
    activate({"cw"});
    EXPECT_EQ(activeServices(network.document()), (Words{"oip", "cw"}));
}

TEST_F(Services, WithAllAChangeGivesWhatQueryAllWouldFromItsReadBack) {
    const auto call = [this](const Words& method) {
        return daemon.busctl(Words{"call", busName, linePath(), lineInterface} + method).json()["data"].items().at(0);
    };
    activate({"cfu"});
    const auto first = call({"Query", "sa{sv}", "cw", "1", "with-all", "b", "true"})["all"]["data"];
    EXPECT_EQ(first, call({"QueryAll", "a{sv}", "0"}));
    network.forgetEvents();
    const auto all = call({"Activate", "sa{sv}", "ocb", "1", "with-all", "b", "true"})["all"]["data"];
    EXPECT_EQ(network.requests(), (Words{"xcap GET 200", "xcap PUT 200", "xcap GET 200"}));
    EXPECT_EQ(all["ocb"]["state"]["data"], "active");
    EXPECT_EQ(all, call({"QueryAll", "a{sv}", "0"}));
}

TEST_F(Services, StatusIsATableOfEveryService) {
    daemon.call({"activate", "cfb", "+15555550100"});
    const auto table = daemon.ctl({});
    ASSERT_TRUE(succeeded(table));
    for (const auto& each : allServices()) {
        EXPECT_TRUE(contains(table.out, each.name + " "));
    }
    EXPECT_TRUE(contains(table.out, "+15555550100"));
    EXPECT_FALSE(contains(table.out, "\x1b"));
}

} // namespace
} // namespace harness
