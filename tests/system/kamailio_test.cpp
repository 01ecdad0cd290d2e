// An XCAP server that we did not write, with default settings on our side.
#include "harness/harness.hpp"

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

void expectOnAndOff(const Kamailio& kamailio, const Daemon& daemon, const Service& wanted) {
    SCOPED_TRACE(wanted.name);
    const auto before = kamailio.document();
    const auto expectOnly = [&](const Words& active) {
        const auto after = kamailio.document();
        EXPECT_EQ(activeServices(after), active);
        EXPECT_EQ(outlineOfEachService(after, wanted.ownNodes()), outlineOfEachService(before, wanted.ownNodes()));
        const auto ruleIds = wanted.path() + "//cp:rule/@id";
        EXPECT_EQ(after.values(ruleIds), before.values(ruleIds));
    };
    ASSERT_TRUE(succeeded(daemon.ctl(Words{"activate", wanted.name} + wanted.arguments)));
    expectOnly({wanted.name});
    ASSERT_TRUE(succeeded(daemon.ctl({"deactivate", wanted.name})));
    expectOnly({});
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

TEST_P(AgainstKamailio, AServiceIsCreated) {
    const Kamailio kamailio(GetParam().options);
    kamailio.load(simservs("<communication-waiting/>"));
    EXPECT_TRUE(succeeded(Daemon(kamailio.keys()).ctl({"activate", "cfnr", "+15555550100", "--timer", "10"})));
    const auto document = kamailio.document();
    EXPECT_EQ(activeServices(document), (Words{"cw", "cfnr"}));
    EXPECT_EQ(document.value("//ss:NoReplyTimer"), "10");
}

// Its elements have prefixes, so Kamailio alone takes nothing but the whole document.
TEST_P(AgainstKamailio, AnOperatorsDocumentIsEdited) {
    const auto original = readFile(dataFile("documents/operator-capture.xml"));
    const Kamailio kamailio(GetParam().options);
    kamailio.load(original);
    EXPECT_TRUE(succeeded(Daemon(kamailio.keys()).ctl({"activate", "cfb", "+15555550100"})));
    const auto document = kamailio.document();
    EXPECT_EQ(activeServices(document), (Words{"oip", "cw", "cfb"}));
    const auto touched = service("cfb").rules() + " | //ss:communication-diversion/@active";
    EXPECT_EQ(outlineOfEachService(document, touched), outlineOfEachService(Document(original), touched));
    EXPECT_TRUE(document.validates());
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
