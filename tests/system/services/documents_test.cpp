// Documents as real servers hold them. Each test runs on every sample of its kind.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

/// A sample on a server, and a daemon for it.
struct ServedSample {
    const Sample sample;
    const testing::ScopedTrace trace{__FILE__, __LINE__, sample.file};
    const Document original{readFile(sample.file)};
    Network network{{"--document", sample.file}};
    Daemon daemon{network.keys() + softCard()};

    /// The services and variants that `status` shows in that state, in alphabetical order.
    [[nodiscard]] Words inState(const std::string& state) const {
        const auto status = daemon.call({"status"});
        auto names = status.keys();
        std::erase_if(names, [&](const std::string& name) { return status[name]["state"] != state; });
        return names;
    }

    [[nodiscard]] std::string rule(const std::string& idEnding) const {
        return "//cp:rule[@id = '" + sample.idPrefix + idEnding + "']";
    }

    void expectIntactBut(const std::string& touched) {
        EXPECT_EQ(network.document().outline(touched), original.outline(touched));
    }
};

TEST(SparseDocument, IsRead) {
    for (const auto& sample : sparseSamples()) {
        ServedSample served{sample};
        EXPECT_EQ(served.inState("active"), (Words{"cw", "oip"}));
        EXPECT_EQ(served.inState("inactive"),
                  (Words{"cfb", "cfnr", "cfnrc", "cfu", "icb", "icb-roaming", "ocb", "ocb-intl", "ocb-intl-exhc", "oir",
                         "rule/" + sample.idPrefix + "anonymous"}));
        EXPECT_EQ(served.inState("not-provisioned"),
                  (Words{"acr", "cfnl", "icb-except", "icb-from", "ocb-intl-roaming", "tip", "tir"}));
        EXPECT_EQ(served.daemon.call({"status", "oir"})["per-call"], true);
    }
}

// Its forwarding rules have no actions, under a service element that is off.
TEST(SparseDocument, GainsATargetInItsOwnRule) {
    for (const auto& sample : sparseSamples()) {
        ServedSample served{sample};
        served.daemon.call({"activate", "cfnr", "+15555550100", "--timer", "30"});
        const auto document = served.network.document();
        EXPECT_EQ(activeServices(document), (Words{"oip", "cw", "cfnr"}));
        EXPECT_EQ(document.value(served.rule("no-reply") + "//ss:target"), "tel:+15555550100");
        EXPECT_EQ(document.value("//ss:communication-diversion/*[1][self::ss:NoReplyTimer]"), "30");
        served.expectIntactBut(service("cfnr").rules() +
                               "/* | //ss:communication-diversion/@active | //ss:NoReplyTimer");
        if (hasDataFiles()) {
            EXPECT_TRUE(document.validates());
        }
    }
}

TEST(SparseDocument, StaysIntactThroughEveryService) {
    for (const auto& sample : sparseSamples()) {
        ServedSample served{sample};
        for (const auto& each : allServices()) {
            SCOPED_TRACE(each.name);
            served.network.load(served.original.text());
            for (const bool on : {true, false}) {
                served.daemon.call(on ? Words{"activate", each.name} + each.arguments : Words{"deactivate", each.name});
                EXPECT_EQ(static_cast<bool>(isActive(served.network.document(), each.name)), on);
                served.expectIntactBut(each.ownNodes() + " | " + each.path() + "/@active");
            }
        }
    }
}

TEST(SparseDocument, StaysValidThroughEveryService) {
    for (const auto& sample : sparseSamples()) {
        ServedSample served{sample};
        ASSERT_TRUE(served.original.validates());
        for (const auto& each : allServices()) {
            SCOPED_TRACE(each.name);
            served.network.load(served.original.text());
            for (const bool on : {true, false}) {
                served.daemon.call(on ? Words{"activate", each.name} + each.arguments : Words{"deactivate", each.name});
                EXPECT_TRUE(served.network.document().validates());
            }
        }
    }
}

TEST(DocumentWithVariants, IsRead) {
    for (const auto& sample : variantSamples()) {
        ServedSample served{sample};
        EXPECT_EQ(served.inState("active"), (Words{"cfnr/video", "cw", "oip"}));
        EXPECT_EQ(served.inState("not-provisioned"), (Words{"icb-except", "icb-from", "ocb-intl-roaming"}));
        const auto status = served.daemon.call({"status", "cfnr"});
        EXPECT_EQ(status["state"], "inactive");
        EXPECT_EQ(status["target"], sample.target);
        EXPECT_EQ(status["timer"], sample.timer);
        EXPECT_EQ(status["notify-caller"], true);
        EXPECT_EQ(status["reveal-identity-to-target"], false);
    }
}

TEST(DocumentWithVariants, KeepsAllButTheMarkerAndTheTarget) {
    for (const auto& sample : variantSamples()) {
        ServedSample served{sample};
        const std::string rule = served.rule("not-reachable");
        served.daemon.call({"activate", "cfnrc", "+15555550100"});
        EXPECT_EQ(activeServices(served.network.document()), (Words{"oip", "cw", "cfnrc"}));
        EXPECT_EQ(targetOf(served.network.document(), "cfnrc"), "tel:+15555550100");
        served.expectIntactBut(fmt::format("{0}//ss:rule-deactivated | {0}//ss:target/text()", rule));
    }
}

TEST(DocumentWithVariants, GivesANewTargetToTheLiveVideoRuleAndSwitchesBothOff) {
    for (const auto& sample : variantSamples()) {
        ServedSample served{sample};
        const std::string video = served.rule("no-reply-video");
        served.daemon.call({"activate", "cfnr", "+15555550100"});
        EXPECT_EQ(served.network.document().value(video + "//ss:target"), "tel:+15555550100");
        served.daemon.call({"deactivate", "cfnr"});
        EXPECT_TRUE(served.network.document().has(video + "/cp:conditions/ss:rule-deactivated"));
        served.expectIntactBut(service("cfnr").ownNodes());
    }
}

TEST(DocumentWithVariants, StaysIntactThroughEveryServiceThatItHas) {
    for (const auto& sample : variantSamples()) {
        ServedSample served{sample};
        for (const auto& each : allServices()) {
            if (!served.original.has(each.ownNodes())) {
                continue;
            }
            SCOPED_TRACE(each.name);
            served.network.load(served.original.text());
            for (const bool on : {true, false}) {
                served.daemon.call(on ? Words{"activate", each.name} + each.arguments : Words{"deactivate", each.name});
                EXPECT_EQ(static_cast<bool>(isActive(served.network.document(), each.name)), on);
                EXPECT_EQ(served.network.document().values("//cp:rule/@id"), served.original.values("//cp:rule/@id"));
                served.expectIntactBut(each.ownNodes());
            }
        }
    }
}

// It says <serv-cap-identity provisioned="false"/>.
TEST(DocumentWithVariants, ForbidsARuleWithIdentities) {
    for (const auto& sample : variantSamples()) {
        ServedSample served{sample};
        EXPECT_TRUE(failedWith(served.daemon.json({"activate", "icb-from", "+15555550100"}), "NotProvisioned"));
        EXPECT_EQ(served.network.writes().size(), 0U);
    }
}

} // namespace
} // namespace harness
