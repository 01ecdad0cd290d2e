// The operator's own rules: none is lost, and ours follow them.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness::operators_rules {
namespace {

std::string sample(const std::string& name) {
    return readFile(sourceFile("tests/data/" + name));
}

std::string ruleWithId(const std::string& id) {
    return fmt::format("//cp:rule[@id='{}']", id);
}

struct OnADefaultLine : testing::Test {
    Folder folder;
    Network network;
    Daemon daemon{network.keys() + softCard()};

    bool isOff(const std::string& id) { return network.document().has(ruleWithId(id) + "//ss:rule-deactivated"); }
    std::string target(const std::string& id) { return network.document().value(ruleWithId(id) + "//ss:target"); }
};

using APartialRestore = OnADefaultLine;

TEST_F(APartialRestore, LeavesOmittedServicesAloneAndNamesThem) {
    daemon.call({"activate", "cfu", "+15555550100"});
    const auto before = network.document().outline("//ss:communication-waiting");
    const auto result = daemon.call({"restore", sourceFile("tests/data/one-service-only.xml")});
    EXPECT_EQ(result["also-changed"], Words{"cw"});
    EXPECT_TRUE(contains(result["notes"].dump(), "cfu (active)"));
    EXPECT_TRUE(contains(result["notes"].dump(), "cfb (inactive)"));
    EXPECT_EQ(network.document().outline("//ss:communication-waiting"), before);
}

TEST_F(APartialRestore, SwitchesOmittedRulesOffAndCanBeTakenBack) {
    network.quirk("no-new-rules");
    network.quirk("fixed-services");
    daemon.call({"activate", "cfnr", "+15555550100", "--timer", "35"});
    daemon.call({"backup", folder.path("before.xml")});
    const auto before = network.document().outline();
    folder.write("part.xml", simservs("<communication-diversion><cp:ruleset/></communication-diversion>"));

    EXPECT_TRUE(contains(daemon.call({"restore", folder.path("part.xml")})["notes"].dump(), "switched off: rule/cfu"));
    EXPECT_TRUE(isOff("cfnr"));
    EXPECT_EQ(target("cfnr"), "tel:+15555550100");
    EXPECT_EQ(network.document().value("//ss:NoReplyTimer"), "35");
    daemon.call({"restore", folder.path("before.xml")});
    EXPECT_EQ(network.document().outline(), before);
}

struct AHeldList : OnADefaultLine {
    AHeldList() {
        network.load(simservs(R"(<incoming-communication-barring><cp:ruleset><cp:rule id="list"><cp:conditions>
            <cp:identity><cp:one id="tel:+15555550101"/><cp:one id="tel:+15555550102"/></cp:identity></cp:conditions>
            <cp:actions><allow>false</allow></cp:actions></cp:rule></cp:ruleset></incoming-communication-barring>)"));
    }
    Words entries() { return network.document().values("//cp:one/@id"); }
};

TEST_F(AHeldList, ThatIsOffStaysOffWhenItIsEdited) {
    daemon.call({"deactivate", "icb-from", "+15555550103", "--add"});
    EXPECT_EQ(daemon.call({"mmi", "#156*+15555550101#"})["icb-from"]["state"], "inactive");
    EXPECT_EQ(daemon.call({"activate", "icb-from", "+15555550102", "--remove"})["state"], "inactive");
    EXPECT_EQ(entries(), Words{"tel:+15555550103"});
    EXPECT_EQ(daemon.call({"deactivate", "icb-from", "+15555550104"})["state"], "inactive");
    EXPECT_EQ(daemon.call({"deactivate", "icb-from", "+15555550104"})["changed"], false);
    EXPECT_EQ(entries(), Words{"tel:+15555550104"});
    EXPECT_TRUE(isOff("list"));
}

TEST_F(AHeldList, ThatIsMadeByDeactivatingIsOff) {
    EXPECT_EQ(daemon.call({"deactivate", "icb-except", "+15555550105"})["identities"], Words{"tel:+15555550105"});
    EXPECT_EQ(activeServices(network.document()), Words{"icb-from"});
}

TEST_F(AHeldList, KeepsItsRuleWhereNoneCouldBeMadeAgain) {
    network.quirk("no-new-rules");
    for (const auto& erase :
         {Words{"mmi", "#156*+15555550101$+15555550102#"}, Words{"deactivate", "icb-from", "--erase"}}) {
        daemon.call(erase);
        EXPECT_EQ(entries(), Words{});
        EXPECT_TRUE(isOff("list"));
        daemon.call({"mmi", "*156*+15555550103#"});
        EXPECT_EQ(entries(), Words{"tel:+15555550103"});
        EXPECT_FALSE(isOff("list"));
    }
}

struct AFallbackRule : OnADefaultLine {
    AFallbackRule() { network.load(sample("operator-fallback-rule.xml")); }
};

TEST_F(AFallbackRule, KeepsItsNumberAndIsSwitchedOffWithTheFirst) {
    for (const auto* number : {"+15555550100", "+15555550102"}) {
        EXPECT_EQ(daemon.call({"activate", "cfnr", number})["number"], number);
        EXPECT_EQ(target("no-answer"), std::string("tel:") + number);
        EXPECT_FALSE(isOff("no-answer-vm"));
    }
    EXPECT_EQ(daemon.call({"deactivate", "cfnr", "--erase"})["also-changed"], Words{"rule/no-answer-vm"});
    EXPECT_TRUE(isOff("no-answer") && isOff("no-answer-vm"));
    EXPECT_EQ(target("no-answer-vm"), "tel:+15555550199");
}

TEST_F(AFallbackRule, ThatIsReadOnlyIsNamed) {
    network.quirk("read-only-rules");
    daemon.call({"activate", "cfnr", "+15555550100"});
    const auto before = network.document().outline();
    EXPECT_TRUE(failedWith(daemon.json({"deactivate", "cfnr"}), "Rejected", "rule/no-answer-vm"));
    EXPECT_TRUE(failedWith(daemon.json({"mmi", "##002#"}), "Rejected", "rule/no-answer-vm"));
    EXPECT_EQ(network.document().outline(), before);
}

using NotReachable = OnADefaultLine;

// IR.92 2.3.8
TEST_F(NotReachable, TakesNotLoggedInWithItOnlyWhereThatHasNoName) {
    daemon.call({"mmi", "**62*+15555550100#"});
    EXPECT_EQ(activeServices(network.document()), (Words{"cfnrc", "cfnl"}));
    EXPECT_EQ(targetOf(network.document(), "cfnl"), "tel:+15555550100");
    daemon.call({"deactivate", "cfnrc"});
    EXPECT_EQ(activeServices(network.document()), Words{"cfnl"});
    daemon.call({"mmi", "#62#"});
    EXPECT_EQ(activeServices(network.document()), Words{});
}

using OurRules = OnADefaultLine;

TEST_F(OurRules, NameTheMediaThatTheOthersDo) {
    network.quirk("needs-media");
    daemon.call({"activate", "icb-from", "+15555550100"});
    daemon.call({"activate", "cfu", "+15555550100", "--rule", "trip", "--caller", "+15555550101"});
    EXPECT_EQ(network.document().values("//cp:rule[not(.//ss:media='audio')]/@id"), Words{});
}

TEST_F(OurRules, IncludeOneForAudioAndVideo) {
    network.load(sample("audio-and-video-in-one-rule.xml"));
    EXPECT_EQ(daemon.call({"status", "cfu"})["state"], "active");
    EXPECT_EQ(daemon.call({"explain", "incoming"})["outcome"], "forwarded");
    daemon.call({"activate", "cfu", "+15555550100"});
    EXPECT_EQ(network.document().values("//ss:target"), Words{"tel:+15555550100"});
    daemon.call({"activate", "cfb", "+15555550100"});
    EXPECT_EQ(network.document().values(ruleWithId("cfb") + "//ss:media"), (Words{"audio", "video"}));
}

TEST_F(OurRules, HaveTheOperatorsContext) {
    network.quirk("own-context");
    daemon.call({"activate", "cfb", "456"});
    EXPECT_EQ(targetOf(network.document(), "cfb"), "tel:456;phone-context=ims.operator.example");
    EXPECT_EQ(network.writes().size(), 1U);
}

TEST_F(OurRules, TakeWhatAStatusHasShown) {
    network.load(sample("voicemail-uri.xml"));
    const auto mailbox = daemon.call({"status", "cfnrc"})["target"].text();
    daemon.call({"activate", "cfnrc", "+15555550100"});
    daemon.call({"activate", "cfnrc", mailbox});
    EXPECT_EQ(target("away"), "voicemail:box1");
    EXPECT_TRUE(succeeded(
        daemon.busctl({"call", busName, linePath(), lineInterface, "Activate", "sa{sv}", "cfnrc/video", "0"})));
    EXPECT_EQ(network.document().values("//ss:media"), Words{"video"});
}

TEST_F(OurRules, ThatAreRefusedNameTheCure) {
    network.quirk("empty-rulesets");
    network.quirk("international-targets");
    const auto national = daemon.json({"activate", "cfb", "05550100"});
    EXPECT_TRUE(failedWith(national, "NotProvisioned", "country code"));
    EXPECT_FALSE(contains(national.out, "ask the operator"));
    network.quirk("needs-media");
    const auto plain = daemon.json({"activate", "cfb", "+15555550100"});
    EXPECT_TRUE(failedWith(plain, "NotProvisioned", "--media audio"));
    EXPECT_FALSE(contains(plain.out, "ask the operator"));
}

TEST(ARuleThatTheServerSwitches, IsNamedAndNotWrittenBack) {
    for (const auto& etags : {Words{}, Words{"--quirk", "no-put-etag"}}) {
        Network network(Words{"--quirk", "exclusive-barring"} + etags);
        const Daemon daemon(network.keys() + softCard());
        daemon.call({"activate", "ocb-intl"});
        network.forgetEvents();
        EXPECT_EQ(daemon.call({"activate", "ocb"})["also-changed"], Words{"ocb-intl"});
        EXPECT_EQ(activeServices(network.document()), Words{"ocb"});
        EXPECT_EQ(network.writes().size(), 1U);
    }
}

struct OnABritishCard : testing::Test {
    const Keys british{{"imsi", "234150123456789"}};
    Folder folder;
    Network network{{"--subscriber", folder.write("card.conf", "[british]\nimsi = 234150123456789\n")}};
    Daemon daemon{network.keys() + softCard() + british};
};

TEST_F(OnABritishCard, ANationalNumberIsBritish) {
    daemon.call({"activate", "icb-from", "+17700900333", "+447700900333"});
    EXPECT_EQ(daemon.call({"activate", "icb-from", "07700 900333", "--remove"})["identities"],
              Words{"tel:+17700900333"});
    network.quirk("respell-targets=national");
    network.quirk("tel-targets");
    daemon.call({"activate", "cfb", "+447700900123"});
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfb", "+33612345678"}), "Unconfirmed"));
}

TEST_F(OnABritishCard, ANationalTargetGetsItsCountryCodeWhereTheServerWantsOne) {
    network.quirk("international-targets");
    EXPECT_EQ(daemon.call({"activate", "cfb", "07700 900123"})["target"], "tel:+447700900123");
    network.forgetEvents();
    EXPECT_EQ(daemon.call({"activate", "cfnr", "07700 900124"})["target"], "tel:+447700900124");
    EXPECT_EQ(network.writes().size(), 1U);
}

} // namespace
} // namespace harness::operators_rules
