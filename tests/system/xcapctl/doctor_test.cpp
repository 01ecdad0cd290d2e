// Each broken set-up is blamed on the right step, by the real xcapctl and xcapd.
#include "harness/harness.hpp"
#include "timeouts.hpp"

namespace harness {
namespace {

/// Every step before the last must have passed.
void expectSteps(const Outcome& outcome, const std::string& step, const std::string& error, int code,
                 const std::string& mention) {
    SCOPED_TRACE(outcome.out + outcome.err);
    EXPECT_EQ(outcome.code, code);
    const auto steps = outcome.json()["steps"].items();
    const Words order{"card", "names", "bearer", "dns", "connect", "bootstrap", "document"};
    ASSERT_FALSE(steps.empty());
    for (std::size_t i = 0; i < steps.size(); ++i) {
        EXPECT_EQ(steps[i]["step"].text(), order.at(i));
        EXPECT_EQ(steps[i]["ok"], i + 1 < steps.size() || error.empty());
    }
    EXPECT_EQ(steps.back()["step"].text(), step);
    EXPECT_NE(steps.back()["text"].text().find(mention), std::string::npos);
    if (!error.empty()) {
        EXPECT_EQ(steps.back()["error"].text(), error);
    }
}

void expectDiagnosis(const Keys& line, const std::string& step, const std::string& error, int code,
                     const std::string& mention) {
    expectSteps(Daemon(line).json({"doctor"}), step, error, code, mention);
}

TEST(Doctor, PassesAHealthyLineAndWritesNothing) {
    const Network network;
    const Modem modem;
    expectDiagnosis(network.keys() + modem.keys(), "document", "", 0, network.xui());
    EXPECT_TRUE(network.writes().empty());
}

TEST(Doctor, IsNotFooledByAKeyThatStillWorks) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    ASSERT_TRUE(succeeded(daemon.ctl({"status"})));
    network.fault("wrong-mac");
    EXPECT_EQ(daemon.json({"doctor"}).json()["steps"].items().back()["step"].text(), "bootstrap");
}

#if XCAPD_PCSC
TEST(Doctor, FindsNoReader) {
    const Pcscd pcscd;
    expectDiagnosis({{"sim", "pcsc:Acme"}}, "card", "SimError", 6, "Acme");
}
#endif

TEST(Doctor, FindsALockedCard) {
    const Network network;
    const Modem modem({"--quirk", "pin"});
    expectDiagnosis(network.keys() + modem.keys(), "card", "SimError", 6, "PIN");
}

TEST(Doctor, FindsASilentModem) {
    const Network network;
    const Modem modem({"--fault", "silent"});
    const Daemon daemon(network.keys() + modem.keys());
    const auto doctor = [&daemon](const Words& timeout) { return daemon.json(timeout + Words{"doctor"}); };
    expectSteps(timeOutAtStep(doctor, modem.port()), "card", "SimError", 6, modem.port());
}

TEST(Doctor, FindsAMissingIdentityOrInterface) {
    const Network network;
    expectDiagnosis({{"xcap-root", network.xcapRoot()}}, "names", "InvalidArgs", 2, "xui");
    expectDiagnosis(network.keys() + softCard() + Keys{{"interface", "absent0"}}, "bearer", "Unreachable", 3,
                    "absent0");
}

TEST(Doctor, FindsNoDns) {
    needSandbox();
    expectDiagnosis(softCard(), "dns", "Unreachable", 3, "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org");
}

TEST(Doctor, FindsAServerThatIsDown) {
    const Network network;
    const auto nobody = "127.0.0.1:" + std::to_string(freePort());
    const auto line = network.keys() + softCard();
    expectDiagnosis(line + Keys{{"xcap-root", "http://" + nobody}}, "connect", "Unreachable", 3, nobody);
    expectDiagnosis(line + Keys{{"bsf", "http://" + nobody}}, "bootstrap", "Unreachable", 3, nobody);
}

TEST(Doctor, FindsAWrongKeyOrPassword) {
    const Network network;
    expectDiagnosis(network.keys() + softCard() + Keys{{"k", std::string(32, '1')}}, "bootstrap", "AuthFailed", 5,
                    "MAC");
    const Network digest({"--auth", "digest", "--digest-password", "right"});
    expectDiagnosis(digest.digestKeys("wrong"), "bootstrap", "AuthFailed", 5, "digest-password");
}

TEST(Doctor, FindsAWrongCertificate) {
    const Folder folder;
    ASSERT_TRUE(
        succeeded(run({tool("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                       "-nodes", "-subj", "/CN=other", "-keyout", folder.path("key"), "-out", folder.path("cert")})));
    const Network network({"--tls-cert", folder.path("cert"), "--tls-key", folder.path("key")});
    expectDiagnosis(network.keys() + softCard() + Keys{{"ca-file", folder.path("cert")}}, "connect", "Unreachable", 3,
                    "certificate");
}

TEST(Doctor, FindsNoUtForThisUser) {
    const Network network({"--fault", "status=403"});
    expectDiagnosis(network.keys() + softCard(), "document", "Forbidden", 4, "403");
}

TEST(Doctor, FindsNoDocument) {
    const Network network({"--xui", "sip:somebody-else@example.org"});
    expectDiagnosis(network.keys() + softCard(), "document", "NotProvisioned", 4, "127.0.0.1");
}

TEST(Doctor, FindsACaptivePortal) {
    const Network network({"--fault", "portal"});
    expectDiagnosis(network.keys() + softCard(), "document", "BadResponse", 1, "portal");
}

} // namespace
} // namespace harness
