// Backup and restore, and dry runs.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness::backups {
namespace {

void runAll(const Daemon& daemon, const std::vector<Words>& commands) {
    for (const auto& command : commands) {
        ASSERT_TRUE(succeeded(daemon.ctl(command)));
    }
}

/// What the document does with calls. A server may respell a number, so only the digits count.
Words effectOf(const Document& document) {
    auto effect = activeServices(document);
    for (const auto& name : activeServices(document)) {
        const auto rules = service(name).rules() + "[not(.//ss:rule-deactivated)]";
        const auto parties = fmt::format("{0}//ss:target | {0}//cp:one/@id", rules);
        for (auto party : service(name).hasRules() ? document.values(parties) : Words{}) {
            std::erase_if(party, [](char letter) { return letter < '0' || letter > '9'; });
            effect.push_back(name + " " + party.substr(0, 11));
        }
    }
    return effect + document.values("//ss:NoReplyTimer");
}

void expectRestores(const Daemon& daemon, const std::function<Document()>& stored) {
    const Folder folder;
    const auto file = folder.path("backup.xml");
    runAll(daemon, {{"activate", "cfb", "+15555550101"}, {"activate", "acr"}, {"activate", "oip"}, {"backup", file}});
    const auto saved = effectOf(stored());
    runAll(daemon, {{"activate", "cfb", "+15555550102"},
                    {"activate", "cfnr", "+15555550103", "--timer", "35"},
                    {"activate", "cfu", "+15555550104"},
                    {"deactivate", "acr"},
                    {"activate", "icb-from", "+15555550105"},
                    {"deactivate", "oip"},
                    {"activate", "tir"}});
    ASSERT_NE(effectOf(stored()), saved);

    EXPECT_EQ(daemon.call({"restore", file})["changed"], true);
    EXPECT_EQ(effectOf(stored()), saved) << stored().text();
    EXPECT_EQ(daemon.call({"restore", file})["changed"], false);
}

struct Dialect {
    std::string name;
    Words quirks;

    [[nodiscard]] Words options() const {
        Words words;
        for (const auto& quirk : quirks) {
            words = words + Words{"--quirk", quirk};
        }
        return words;
    }
};

struct ABackup : testing::TestWithParam<Dialect> {
    Network network{GetParam().options()};
    Daemon daemon{network.keys() + softCard()};
};

TEST_P(ABackup, BringsTheEffectBack) {
    expectRestores(daemon, [this] { return network.document(); });
}

INSTANTIATE_TEST_SUITE_P(On, ABackup,
                         testing::ValuesIn(std::vector<Dialect>{
                             {"a strict server", {}},
                             {"whole documents", {"only-document", "ss-prefix", "vendor-elements"}},
                             {"service elements", {"only-service", "inactive-services", "utf-16"}},
                             {"empty rulesets", {"empty-rulesets", "timer-missing", "no-etag"}},
                             {"variants", {"media-variants", "timer-in-rule", "undeclared-prefix"}},
                             {"a server that edits", {"respell-targets", "default-flags", "reorder-rules"}},
                             {"no empty target", {"no-empty-target", "own-ids", "latin-1"}},
                             {"bare rules", {"no-actions", "no-conditions", "selector-by-prefix"}}}),
                         ByName());

TEST(Backup, BringsTheEffectBackOnKamailio) {
    for (const auto& options : {Words{}, Words{"PREFIX_SHIM"}}) {
        const Kamailio kamailio(options);
        kamailio.load(Network().document().text());
        expectRestores(Daemon(kamailio.keys()), [&kamailio] { return kamailio.document(); });
    }
}

struct WithAStrictServer : testing::Test {
    Folder folder;
    Network network;
    Daemon daemon{network.keys() + softCard()};

    /// The dry run writes nothing, and its first request is the one that the same command then sends.
    void expectRehearsed(const Words& command) {
        SCOPED_TRACE(testing::PrintToString(command));
        network.forgetEvents();
        const auto rehearsal = daemon.call(command + Words{"--dry-run"});
        EXPECT_TRUE(network.writes().empty());
        EXPECT_TRUE(contains(rehearsal["diff"].text(), "@@"));
        const auto planned = rehearsal["requests"].items().at(0);

        daemon.call(command);
        const auto sent = network.writes().at(0);
        const auto root = network.xcapRoot();
        EXPECT_EQ(planned["method"], sent["method"]);
        EXPECT_EQ(planned["uri"], root.substr(0, root.find('/', root.find("//") + 2)) + sent["target"].text());
        EXPECT_EQ(planned["body"].text(), sent["body"].text());
    }
};

TEST_F(WithAStrictServer, ADryRunShowsTheFirstRequestByteForByte) {
    const auto file = folder.path("backup.xml");
    runAll(daemon, {{"backup", file}});
    for (const auto& command : std::vector<Words>{{"activate", "cfu", "sip:a&b@example.com"},
                                                  {"activate", "cfnr", "+15555550100", "--timer", "35"},
                                                  {"activate", "icb-except", "+15555550101", "+15555550102"},
                                                  {"activate", "oir"},
                                                  {"deactivate", "all-forwarding", "--erase"},
                                                  {"restore", file}}) {
        expectRehearsed(command);
    }
}

TEST_F(WithAStrictServer, ADryRunUsesTheFormThatWasLearnt) {
    network.quirk("only-document");
    runAll(daemon, {{"activate", "cfb", "+15555550100"}});
    expectRehearsed({"deactivate", "cfb"});
}

TEST_F(WithAStrictServer, ABackupIsTheServersDocumentAndIsRestoredElementByElement) {
    const auto original = network.document();
    const auto file = folder.path("backup.xml");
    runAll(daemon, {{"backup", file}, {"activate", "cfu", "+15555550100"}, {"activate", "ocb"}});
    EXPECT_EQ(Document(readFile(file)).outline(), original.outline());

    network.forgetEvents();
    runAll(daemon, {{"restore", file}});
    EXPECT_EQ(network.document().outline(), original.outline());
    EXPECT_EQ(network.writes().size(), 2U);
}

TEST_F(WithAStrictServer, ADamagedBackupIsRefusedBeforeAnyRequest) {
    const auto whole = network.document().text();
    network.forgetEvents();
    for (const auto& damaged : Words{"", whole.substr(0, whole.size() / 2), whole + whole, "<html/>",
                                     simservs("<communication-waiting active='perhaps'/>")}) {
        EXPECT_TRUE(failedWith(daemon.json({"restore", folder.write("damaged.xml", damaged)}), "InvalidArgs"));
    }
    EXPECT_EQ(network.requests(), Words{});
}

std::string forwardingRule(const std::string& id, const std::string& conditions) {
    return "<cp:rule id='" + id + "'><cp:conditions>" + conditions +
           "</cp:conditions><cp:actions><forward-to><target>tel:+15555550100</target></forward-to></cp:actions></"
           "cp:rule>";
}

std::string withForwarding(const std::string& rules, const std::string& more = "") {
    return simservs("<communication-diversion active='true'><cp:ruleset>" + rules + "</cp:ruleset>" + more +
                    "</communication-diversion>");
}

TEST(Restore, StopsAtOnceWhereSingleRulesCannotBeReordered) {
    const Folder folder;
    Network network({"--quirk", "only-rule"});
    const Daemon daemon(network.keys() + softCard() + Keys{{"write", "rule"}});
    const auto busy = forwardingRule("b", "<busy/>");
    const auto plain = forwardingRule("u", "");
    const auto video = forwardingRule("v", "<media>video</media>");
    const auto backup = folder.write("backup.xml", withForwarding(video + plain + busy));

    // Busy comes into play later than the others, wherever it stands.
    network.load(withForwarding(busy + video + plain));
    EXPECT_TRUE(contains(daemon.call({"restore", backup})["notes"].items().at(0).text(), "order of its own"));
    EXPECT_EQ(network.writes().size(), 1U);

    network.forgetEvents();
    network.load(withForwarding(plain + video + busy));
    EXPECT_TRUE(failedWith(daemon.json({"restore", backup}), "Unconfirmed"));
    EXPECT_LE(network.writes().size(), 2U);
}

TEST(SingleRuleWrites, SwitchTheVoiceRuleOffBeforeTheVideoRuleThatShadowsIt) {
    Network network;
    network.load(withForwarding(forwardingRule("a-video", "<media>video</media>") + forwardingRule("b-plain", "")));
    Daemon(network.keys() + softCard() + Keys{{"write", "rule"}}).call({"deactivate", "cfu"});
    EXPECT_TRUE(contains(network.writes().at(0)["target"].text(), "b-plain"));
}

TEST(Restore, KeepsRulesThatCannotBeMadeAgainWhereAVendorsElementDiffers) {
    const Folder folder;
    Network network;
    const Daemon daemon(network.keys() + softCard() + Keys{{"create-rules", "no"}});
    const auto note = [](const std::string& text) { return "<v:note xmlns:v='urn:example'>" + text + "</v:note>"; };
    const auto busy = forwardingRule("b", "<busy/>");
    network.load(withForwarding(busy + forwardingRule("u", ""), note("new")));

    daemon.call({"restore", folder.write("backup.xml", withForwarding(busy, note("old")))});
    const auto stored = network.document();
    EXPECT_EQ(stored.values("//cp:rule/@id"), (Words{"b", "u"}));
    EXPECT_EQ(activeServices(stored), Words{"cfb"});
    EXPECT_EQ(stored.values("//ss:communication-diversion/*[local-name()='note']"), Words{"old"});
}

} // namespace
} // namespace harness::backups
