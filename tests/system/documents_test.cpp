// Documents that we did not write: one captured from an operator, and one from the tests of Android's IMS stack.
#include "harness/harness.hpp"

namespace harness {
namespace {

struct ForeignDocument : testing::Test {
    explicit ForeignDocument(const std::string& name) : file(dataFile("documents/" + name)) {}

    const std::string file;
    const Document original{readFile(file)};
    Network network{{"--document", file}};
    Daemon daemon{network.keys() + softCard()};

    /// The services and variants that `status` shows in that state, in alphabetical order.
    [[nodiscard]] Words inState(const std::string& state) const {
        const auto status = daemon.call({"status"});
        auto names = status.keys();
        std::erase_if(names, [&](const std::string& name) { return status[name]["state"] != state; });
        return names;
    }

    void expectIntactBut(const std::string& touched) {
        EXPECT_EQ(network.document().outline(touched), original.outline(touched));
    }
};

struct OperatorsDocument : ForeignDocument {
    OperatorsDocument() : ForeignDocument("operator-capture.xml") {}
};

TEST_F(OperatorsDocument, IsRead) {
    EXPECT_EQ(inState("active"), (Words{"cw", "oip"}));
    EXPECT_EQ(inState("inactive"), (Words{"cfb", "cfnr", "cfnrc", "cfu", "icb", "icb-roaming", "ocb", "ocb-intl",
                                          "ocb-intl-exhc", "oir", "rule/call-diversion-anonymous"}));
    EXPECT_EQ(inState("not-provisioned"),
              (Words{"acr", "cfnl", "icb-except", "icb-from", "ocb-intl-roaming", "tip", "tir"}));
    EXPECT_EQ(daemon.call({"status", "oir"})["per-call"], true);
}

// Its forwarding rules have no actions, under a service element that is off.
TEST_F(OperatorsDocument, GainsATargetInItsOwnRule) {
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "30"});
    const auto document = network.document();
    EXPECT_EQ(activeServices(document), (Words{"oip", "cw", "cfnr"}));
    EXPECT_EQ(document.value("//cp:rule[@id = 'call-diversion-no-reply']//ss:target"), "tel:+15555550100");
    EXPECT_EQ(document.value("//ss:communication-diversion/*[1][self::ss:NoReplyTimer]"), "30");
    expectIntactBut(service("cfnr").rules() + "/* | //ss:communication-diversion/@active | //ss:NoReplyTimer");
    EXPECT_TRUE(document.validates());
}

TEST_F(OperatorsDocument, StaysValidAndIntactThroughEveryService) {
    ASSERT_TRUE(original.validates());
    for (const auto& each : allServices()) {
        SCOPED_TRACE(each.name);
        network.load(original.text());
        for (const bool on : {true, false}) {
            daemon.call(on ? Words{"activate", each.name} + each.arguments : Words{"deactivate", each.name});
            EXPECT_EQ(static_cast<bool>(isActive(network.document(), each.name)), on);
            expectIntactBut(each.ownNodes() + " | " + each.path() + "/@active");
            EXPECT_TRUE(network.document().validates());
        }
    }
}

struct AndroidsDocument : ForeignDocument {
    AndroidsDocument() : ForeignDocument("aosp-test-document.xml") {}
};

TEST_F(AndroidsDocument, IsRead) {
    EXPECT_EQ(inState("active"), (Words{"cfnr/video", "cw", "oip"}));
    EXPECT_EQ(inState("not-provisioned"), (Words{"icb-except", "icb-from", "ocb-intl-roaming"}));
    const auto status = daemon.call({"status", "cfnr"});
    EXPECT_EQ(status["state"], "inactive");
    EXPECT_EQ(status["target"], "tel:+1234567890");
    EXPECT_EQ(status["timer"], 25);
    EXPECT_EQ(status["notify-caller"], true);
    EXPECT_EQ(status["reveal-identity-to-target"], false);
}

TEST_F(AndroidsDocument, KeepsAllButTheMarkerAndTheTarget) {
    const std::string rule = "//cp:rule[@id = 'call-diversion-not-reachable']";
    daemon.call({"activate", "cfnrc", "+15555550100"});
    EXPECT_EQ(activeServices(network.document()), (Words{"oip", "cw", "cfnrc"}));
    EXPECT_EQ(targetOf(network.document(), "cfnrc"), "tel:+15555550100");
    expectIntactBut(rule + "//ss:rule-deactivated | " + rule + "//ss:target/text()");
}

TEST_F(AndroidsDocument, GivesANewTargetToTheLiveVideoRuleAndSwitchesBothOff) {
    const std::string video = "//cp:rule[@id = 'call-diversion-no-reply-video']";
    daemon.call({"activate", "cfnr", "+15555550100"});
    EXPECT_EQ(network.document().value(video + "//ss:target"), "tel:+15555550100");
    daemon.call({"deactivate", "cfnr"});
    EXPECT_TRUE(network.document().has(video + "/cp:conditions/ss:rule-deactivated"));
    expectIntactBut(service("cfnr").ownNodes());
}

TEST_F(AndroidsDocument, StaysIntactThroughEveryServiceThatItHas) {
    for (const auto& each : allServices()) {
        if (!original.has(each.ownNodes())) {
            continue;
        }
        SCOPED_TRACE(each.name);
        network.load(original.text());
        for (const bool on : {true, false}) {
            daemon.call(on ? Words{"activate", each.name} + each.arguments : Words{"deactivate", each.name});
            EXPECT_EQ(static_cast<bool>(isActive(network.document(), each.name)), on);
            EXPECT_EQ(network.document().values("//cp:rule/@id"), original.values("//cp:rule/@id"));
            expectIntactBut(each.ownNodes());
        }
    }
}

// It says <serv-cap-identity provisioned="false"/>.
TEST_F(AndroidsDocument, ForbidsARuleWithIdentities) {
    EXPECT_TRUE(failedWith(daemon.json({"activate", "icb-from", "+15555550100"}), "NotProvisioned"));
    EXPECT_EQ(network.writes().size(), 0U);
}

} // namespace
} // namespace harness
