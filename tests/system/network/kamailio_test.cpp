// An XCAP server that we did not write, with default settings on our side.
#include "harness/harness.hpp"

#include <algorithm>
#include <sstream>

namespace harness {
namespace {

/// xcapsim's starting document has every service, switched off.
Document documentWithEveryService() {
    return Network().document();
}

/// Kamailio moves an element that is replaced to the end of its parent. Among services that means nothing.
Keys outlineOfEachService(const Document& document, const std::string& without) {
    Keys outlines;
    for (const auto& each : allServices()) {
        outlines[each.element] = document.outline(without + " | /*/*[not(self::ss:" + each.element + ")]");
    }
    return outlines;
}

/// The ids of the service element's rules in `document`, less those that `original` does not have.
Words orderOfOldRules(const Document& document, const Document& original, const Service& wanted) {
    const auto old = original.values(wanted.path() + "//cp:rule/@id");
    auto ids = document.values(wanted.path() + "//cp:rule/@id");
    std::erase_if(ids, [&old](const std::string& id) { return std::ranges::find(old, id) == old.end(); });
    return ids;
}

/// `alsoTouched` selects what may change besides the service's own nodes.
void expectOnAndOff(const Kamailio& kamailio, const Daemon& daemon, const Service& wanted,
                    const std::string& alsoTouched = {}) {
    SCOPED_TRACE(wanted.name);
    const auto before = kamailio.document();
    const auto touched = wanted.ownNodes() + (alsoTouched.empty() ? "" : " | ") + alsoTouched;
    for (const bool on : {true, false}) {
        ASSERT_TRUE(succeeded(
            daemon.ctl(on ? Words{"activate", wanted.name} + wanted.arguments : Words{"deactivate", wanted.name})));
        const auto after = kamailio.document();
        EXPECT_EQ(static_cast<bool>(isActive(after, wanted.name)), on) << after.text();
        EXPECT_EQ(outlineOfEachService(after, touched), outlineOfEachService(before, touched));
        EXPECT_EQ(orderOfOldRules(after, before, wanted), orderOfOldRules(before, before, wanted));
    }
}

/// The conformance cases of one specification: each one's service and first starting document.
std::vector<std::pair<std::string, std::string>> startsOfCases(const std::string& specification) {
    std::vector<std::pair<std::string, std::string>> starts;
    std::istringstream lines(
        run({program("xcapsim"), "run", specification, "--json", "--settle", "0", "--trigger", "true"}).out);
    for (std::string line; std::getline(lines, line);) {
        if (const auto event = Json::parse(line); event["event"] == "case") {
            starts.emplace_back(event["service"].text(), event["steps"].items().at(0)["before"].text());
        }
    }
    return starts;
}

struct KamailioSetup {
    std::string name;
    Words options;
};

struct AgainstKamailio : testing::TestWithParam<KamailioSetup> {};

TEST_P(AgainstKamailio, EveryServiceGoesOnAndOffInPlace) {
    const Kamailio kamailio(GetParam().options);
    kamailio.load(documentWithEveryService().text());
    const Daemon daemon(kamailio.keys());
    for (const auto& each : allServices()) {
        expectOnAndOff(kamailio, daemon, each);
    }
    EXPECT_EQ(daemon.property("Authentication"), "digest");
}

TEST_P(AgainstKamailio, EachConformanceCaseGoesOnAndOffWithItsProfile) {
    const Kamailio kamailio(GetParam().options);
    std::size_t cases = 0;
    for (const auto* specification : {"34.229-5", "34.229-1"}) {
        const Daemon daemon(kamailio.keys() + Keys{{"profile", specification}});
        for (const auto& [name, start] : startsOfCases(specification)) {
            kamailio.load(start);
            expectOnAndOff(kamailio, daemon, service(name), service(name).path());
            ++cases;
        }
    }
    EXPECT_EQ(cases, 24U); // all but 8.39a, which needs a Digest password
}

// Forwarding takes the first rule that matches, so a rule that Kamailio moved to the end would reroute calls.
TEST_P(AgainstKamailio, RulesStayInOrderWhileOthersAreLive) {
    const Kamailio kamailio(GetParam().options);
    const auto original = documentWithEveryService();
    kamailio.load(original.text());
    const Daemon daemon(kamailio.keys());
    daemon.call({"activate", "conditional-forwarding", "+15555550100", "--timer", "10"});
    expectOnAndOff(kamailio, daemon, service("cfu"));
    expectOnAndOff(kamailio, daemon, service("cfb"));
    const auto document = kamailio.document();
    EXPECT_EQ(activeServices(document), (Words{"cfnr", "cfnrc", "cfnl"}));
    EXPECT_EQ(orderOfOldRules(document, original, service("cfu")), orderOfOldRules(original, original, service("cfu")));
    EXPECT_EQ(document.value("//ss:communication-diversion/*[1][self::ss:NoReplyTimer]"), "10");
}

// Kamailio would put a replaced timer behind the ruleset, where the schema does not allow it.
TEST_P(AgainstKamailio, TheTimerAloneIsChangedInPlace) {
    const Kamailio kamailio(GetParam().options);
    kamailio.load(documentWithEveryService().text());
    const Daemon daemon(kamailio.keys());
    daemon.call({"activate", "cfnr", "+15555550100"});
    daemon.call({"activate", "cfnr", "--timer", "10"});
    EXPECT_EQ(kamailio.document().value("//ss:communication-diversion/*[1][self::ss:NoReplyTimer]"), "10");
}

TEST_P(AgainstKamailio, ADocumentKeepsItsVariantsInOrder) {
    for (const auto& sample : variantSamples()) {
        SCOPED_TRACE(sample.file);
        const auto original = readFile(sample.file);
        const Kamailio kamailio(GetParam().options);
        kamailio.load(original);
        const Daemon daemon(kamailio.keys());
        for (const auto* name : {"cfb", "cfnr", "acr", "ocb", "oir"}) {
            expectOnAndOff(kamailio, daemon, service(name));
        }
    }
}

TEST_P(AgainstKamailio, AServiceIsCreated) {
    const Kamailio kamailio(GetParam().options);
    kamailio.load(simservs("<communication-waiting/>"));
    EXPECT_TRUE(succeeded(Daemon(kamailio.keys()).ctl({"activate", "cfnr", "+15555550100", "--timer", "10"})));
    const auto document = kamailio.document();
    EXPECT_EQ(activeServices(document), (Words{"cw", "cfnr"}));
    EXPECT_EQ(document.value("//ss:NoReplyTimer"), "10");
}

// Its elements have prefixes, so Kamailio alone takes nothing but the whole document.
TEST_P(AgainstKamailio, ASparseDocumentIsEdited) {
    for (const auto& sample : sparseSamples()) {
        SCOPED_TRACE(sample.file);
        const auto original = readFile(sample.file);
        const Kamailio kamailio(GetParam().options);
        kamailio.load(original);
        EXPECT_TRUE(succeeded(Daemon(kamailio.keys()).ctl({"activate", "cfb", "+15555550100"})));
        const auto document = kamailio.document();
        EXPECT_EQ(activeServices(document), (Words{"oip", "cw", "cfb"}));
        const auto touched = service("cfb").rules() + " | //ss:communication-diversion/@active";
        EXPECT_EQ(outlineOfEachService(document, touched), outlineOfEachService(Document(original), touched));
        if (hasDataFiles()) {
            EXPECT_TRUE(document.validates());
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Each, AgainstKamailio,
                         testing::Values(KamailioSetup{"as shipped", {}},
                                         KamailioSetup{"with prefixes", {"PREFIX_SHIM"}}),
                         ByName());

TEST(KamailioDigest, Sha256WithNonceCountsAndRspauth) {
    const Kamailio kamailio({"SHA256", "NONCE_COUNT", "RSPAUTH"});
    kamailio.load(documentWithEveryService().text());
    expectOnAndOff(kamailio, Daemon(kamailio.keys()), service("cfu"));
}

TEST(KamailioErrors, AWrongPasswordIsAuthFailed) {
    const Kamailio kamailio;
    kamailio.load(documentWithEveryService().text());
    EXPECT_TRUE(failedWith(Daemon(kamailio.keys() + Keys{{"digest-password", "wrong"}}).json({"activate", "cw"}),
                           "AuthFailed"));
    EXPECT_EQ(activeServices(kamailio.document()), Words{});
}

TEST(KamailioErrors, NoDocumentIsNotProvisionedAndNoneIsCreated) {
    const Kamailio kamailio;
    EXPECT_TRUE(failedWith(Daemon(kamailio.keys()).json({"activate", "cw"}), "NotProvisioned", "document"));
    EXPECT_THROW(static_cast<void>(kamailio.document()), std::runtime_error);
}

} // namespace
} // namespace harness
