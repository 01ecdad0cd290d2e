// GBA as networks run it: bootstrapping with the BSF (Ub), the XCAP server's challenges (Ua), GBA_U and HTTPS.
#include "harness/harness.hpp"

#include <algorithm>
#include <chrono>
#include <sys/mount.h>

namespace harness {
namespace {

/// A network, a modem and a daemon with default settings, unless `keys` say otherwise.
struct GbaLine {
    explicit GbaLine(const Words& networkOptions = {}, const Words& cardOptions = {}, const Keys& keys = {})
        : network(networkOptions), modem(cardOptions), daemon(network.keys() + modem.keys() + keys) {}

    /// Switches call waiting to its other state, and judges the server's document.
    AssertionResult changes() {
        on = !on;
        if (auto result = succeeded(daemon.ctl({on ? "activate" : "deactivate", "cw"})); !result) {
            return result;
        }
        return AssertionResult(activeServices(network.document()) == (on ? Words{"cw"} : Words{}));
    }

    AssertionResult failsUnwritten(const std::string& error, const std::string& cause) {
        const auto outcome = daemon.json({"activate", "cw"});
        EXPECT_EQ(network.writes().size(), 0U);
        return failedWith(outcome, error, cause);
    }

    [[nodiscard]] int count(const std::string& request) const {
        return static_cast<int>(std::ranges::count(network.requests(), request));
    }
    [[nodiscard]] int bootstraps() const { return count("bsf GET 200"); }

    /// A member of each request to one server that has it.
    [[nodiscard]] Words sent(const std::string& server, const std::string& member) const {
        Words values;
        for (const auto& event : network.events("request")) {
            if (event["server"] == server && event.has(member)) {
                values.push_back(event[member].text());
            }
        }
        return values;
    }

    Network network;
    Modem modem;
    Daemon daemon;
    bool on = false;
};

Words withQuirks(const Words& names) {
    Words options;
    for (const auto& name : names) {
        options = options + Words{"--quirk", name};
    }
    return options;
}

TEST(Gba, AColdChangeRunsAkaOnceAndTheNextNotAtAll) {
    GbaLine line;
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.network.requests(),
              (Words{"xcap GET 401", "bsf GET 401", "bsf GET 200", "xcap GET 200", "xcap PUT 200", "xcap GET 200"}));
    line.network.forgetEvents();
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.network.requests(), (Words{"xcap GET 200", "xcap PUT 200", "xcap GET 200"}));
    EXPECT_EQ(line.modem.state()["authentications"], 1);
}

struct GbaDialect {
    std::string name; ///< a quirk of the network
    int requests = 9; ///< for a cold change and a warm one
    Words moreQuirks{};
};

struct AGbaDialect : testing::TestWithParam<GbaDialect> {};

TEST_P(AGbaDialect, NeedsOneBootstrapAndNoSetting) {
    GbaLine line(withQuirks(Words{GetParam().name} + GetParam().moreQuirks));
    ASSERT_TRUE(line.changes());
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.bootstraps(), 1);
    EXPECT_EQ(std::ssize(line.network.requests()), GetParam().requests)
        << testing::PrintToString(line.network.requests());
}

INSTANTIATE_TEST_SUITE_P(Each, AGbaDialect,
                         testing::ValuesIn(std::vector<GbaDialect>{{"stale-sqn", 10},
                                                                   {"res-zero"},
                                                                   {"bsf-clock-ahead"},
                                                                   {"bsf-clock-behind"},
                                                                   {"no-date", 9, {"bsf-clock-behind"}},
                                                                   {"bsf-verbose", 9, {"nonce-data", "bsf-realm"}},
                                                                   {"cookies", 10, {"stale-sqn", "close"}},
                                                                   {"several-challenges"},
                                                                   {"several-realms"},
                                                                   {"stale=2", 11},
                                                                   {"nextnonce", 9, {"sess"}},
                                                                   {"one-use-nonce", 14},
                                                                   {"qop-list"},
                                                                   {"no-qop"},
                                                                   {"sess", 9, {"sha-256", "auth-int"}},
                                                                   {"naf-no-rspauth"}}),
                         ByName());

struct GbaFault {
    std::string name; ///< a fault of the network
    std::string error;
    std::string cause;
};

struct AGbaFault : testing::TestWithParam<GbaFault> {};

TEST_P(AGbaFault, WritesNothingAndPassesWithTheFault) {
    GbaLine line({"--fault", GetParam().name});
    EXPECT_TRUE(line.failsUnwritten(GetParam().error, GetParam().cause));
    EXPECT_EQ(std::ranges::count(line.sent("xcap", "scheme"), "Basic"), 0);
    line.network.clear();
    EXPECT_TRUE(line.changes());
}

INSTANTIATE_TEST_SUITE_P(Each, AGbaFault,
                         testing::ValuesIn(std::vector<GbaFault>{{"wrong-mac", "AuthFailed", "wrong MAC"},
                                                                 {"wrong-rspauth", "AuthFailed", "rspauth is wrong"},
                                                                 {"no-rspauth", "AuthFailed", "rspauth is missing"},
                                                                 {"endless-resync", "AuthFailed", "resynchronise"},
                                                                 {"bsf-status=403", "AuthFailed", "BSF"},
                                                                 {"bsf-status=503", "Unreachable", "BSF"},
                                                                 {"basic", "AuthFailed", "Basic"},
                                                                 {"naf-wrong-rspauth", "AuthFailed", "rspauth"}}),
                         ByName());

TEST(Gba, TheBsfsProofCanBeWaived) {
    EXPECT_TRUE(GbaLine({"--fault", "wrong-rspauth"}, {}, {{"verify-bsf", "no"}}).changes());
}

TEST(Gba, ACardThatIsAheadResynchronises) {
    GbaLine line({}, withQuirks({"sqn-ahead"}));
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.network.events("request").at(2)["auts"], true);
}

TEST(Gba, AKeyIsRenewedBeforeItEndsByTheBsfsClock) {
    GbaLine line(withQuirks({"key-lifetime=2", "bsf-clock-ahead"}));
    const auto deadline = std::chrono::steady_clock::now() + patience;
    // On a busy machine such a key can end on its way to the server.
    while (!succeeded(line.daemon.ctl({"status"}))) {
        ASSERT_LT(std::chrono::steady_clock::now(), deadline);
    }
    // With its clock set back the server takes that key for a year, so only the daemon's reckoning can end it.
    line.network.quirk("key-lifetime=3600");
    line.network.quirk("bsf-clock-ahead=60");
    line.network.forgetEvents();
    while (line.bootstraps() == 0 && std::chrono::steady_clock::now() < deadline) {
        ASSERT_TRUE(line.changes());
    }
    EXPECT_EQ(line.bootstraps(), 1);
    EXPECT_EQ(line.count("xcap GET 401") + line.count("xcap PUT 401"), 0);
}

TEST(Gba, AServerThatForgetsTheBtidGetsANewOne) {
    GbaLine line;
    ASSERT_TRUE(line.changes());
    line.network.quirk("forget-btid=1");
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.bootstraps(), 2);
}

TEST(Gba, AServerThatTakesNoKeyCostsTwoBootstraps) {
    GbaLine line(withQuirks({"forget-btid"}));
    EXPECT_TRUE(line.failsUnwritten("AuthFailed", "refused a GBA key"));
    EXPECT_EQ(line.bootstraps(), 2);
}

TEST(Gba, TheTmpiNamesTheUserUntilTheBsfForgetsIt) {
    for (const auto& variant : {Words{}, withQuirks({"gba-u"})}) {
        GbaLine line(variant + withQuirks({"tmpi"}), variant);
        ASSERT_TRUE(line.changes());
        line.network.quirk("forget-btid=1");
        ASSERT_TRUE(line.changes());
        line.network.quirk("forget-tmpi");
        line.network.quirk("forget-btid=1");
        ASSERT_TRUE(line.changes());

        Words names;
        for (const auto& name : line.sent("bsf", "username")) {
            names.push_back(name.ends_with("@tmpi.bsf.3gppnetwork.org") ? "TMPI" : name);
        }
        const auto impi = line.network.impi();
        EXPECT_EQ(names, (Words{impi, impi, "TMPI", "TMPI", "TMPI", impi, impi}));
    }
}

TEST(Gba, ARealmOfAnotherHostIsAnsweredOnlyWhereItIsAllowed) {
    const auto foreign = withQuirks({"realm-host=naf.example.net"});
    GbaLine line(foreign);
    EXPECT_TRUE(line.failsUnwritten("AuthFailed", "naf.example.net"));
    EXPECT_EQ(line.network.requests(), Words{"xcap GET 401"});
    EXPECT_TRUE(GbaLine(foreign, {}, {{"naf-host", "NAF.example.net"}}).changes());
}

TEST(GbaU, WorksWithSha256WhereCardAndBsfAgree) {
    const auto newer = withQuirks({"gba-u=sha-256"});
    EXPECT_TRUE(GbaLine(newer, newer).changes());
    EXPECT_FALSE(GbaLine(withQuirks({"gba-u"}), newer).changes());
}

TEST(GbaU, WorksWithTheIsimAndWithTheUsim) {
    for (const auto& card : {Words{}, Words{"--usim-only"}}) {
        GbaLine line(withQuirks({"gba-u", "stale-sqn"}), card + withQuirks({"gba-u"}));
        ASSERT_TRUE(line.changes());
        ASSERT_TRUE(line.changes());
        EXPECT_EQ(line.daemon.property("Authentication"), "gba-u");
        EXPECT_EQ(line.modem.state()["btid"], line.sent("xcap", "username").back());
        EXPECT_EQ(line.modem.state()["gba-derivations"], 1);
    }
}

TEST(GbaU, AnswersARealmForTheCardAlone) {
    EXPECT_TRUE(GbaLine(withQuirks({"gba-u", "uicc-realm"}), withQuirks({"gba-u"})).changes());
}

TEST(GbaU, ACardThatHasItAlsoServesGbaMe) {
    GbaLine line(withQuirks({"stale-sqn"}), withQuirks({"gba-u"}));
    ASSERT_TRUE(line.changes());
    EXPECT_EQ(line.daemon.property("Authentication"), "gba-me");
    EXPECT_EQ(line.bootstraps(), 1);
}

TEST(GbaU, TheSettingPinsTheVariant) {
    const auto gbaU = withQuirks({"gba-u"});
    EXPECT_TRUE(GbaLine(gbaU, gbaU, {{"gba", "me"}}).failsUnwritten("AuthFailed", "`gba`"));
    EXPECT_TRUE(GbaLine({}, gbaU, {{"gba", "u"}}).failsUnwritten("AuthFailed", "`gba`"));
    EXPECT_TRUE(GbaLine(gbaU, {}, {{"gba", "u"}}).failsUnwritten("SimError", "GBA_U"));
}

/// Self-signed, for the servers; a line that is given keys() trusts it.
class GbaCertificate {
public:
    explicit GbaCertificate(const std::string& name = "IP:127.0.0.1") {
        EXPECT_TRUE(
            succeeded(run({tool("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
                           "-nodes", "-subj", "/CN=test", "-addext", "subjectAltName=" + name, "-keyout",
                           folder_.path("key"), "-out", folder_.path("cert")})));
    }
    [[nodiscard]] Words options() const {
        return {"--tls-cert", folder_.path("cert"), "--tls-key", folder_.path("key")};
    }
    [[nodiscard]] Keys keys() const { return {{"ca-file", folder_.path("cert")}}; }
    [[nodiscard]] std::string pem() const { return readFile(folder_.path("cert")); }

private:
    Folder folder_;
};

TEST(GbaOverHttps, TheKeyFollowsTheCipherSuite) {
    const GbaCertificate certificate;
    for (const auto& quirks : {Words{}, Words{"tls-1.2"}, Words{"gba-u"}}) {
        SCOPED_TRACE(testing::PrintToString(quirks));
        GbaLine line(certificate.options() + withQuirks(quirks + Words{"tls-rotate", "close"}), withQuirks({"gba-u"}),
                     certificate.keys());
        ASSERT_TRUE(line.changes());
        EXPECT_EQ(line.network.requests().size(), 6U);
        EXPECT_EQ(line.sent("bsf", "tls-suite").size(), 2U);
        const auto suites = line.sent("xcap", "tls-suite");
        EXPECT_NE(suites.at(1), suites.at(2));
        EXPECT_EQ(suites.at(1).starts_with("13"), quirks != Words{"tls-1.2"});
    }
}

TEST(GbaOverHttps, OneServerMayHaveItWithoutTheOther) {
    const GbaCertificate certificate;
    for (const auto* server : {"xcap", "bsf"}) {
        GbaLine line(certificate.options() + Words{"--tls", server}, {}, certificate.keys());
        EXPECT_TRUE(line.changes()) << server;
    }
}

/// The test's own authorities, mounted over the machine's inside the sandbox.
struct SystemAuthorities : testing::Test {
    void SetUp() override {
        needSandbox();
        ASSERT_EQ(::mount(folder.path().c_str(), place, nullptr, MS_BIND, nullptr), 0);
    }
    void TearDown() override {
        if (!IsSkipped()) {
            ::umount2(place, MNT_DETACH);
        }
    }

    static constexpr const char* place = "/etc/ssl/certs";
    Folder folder;
    GbaCertificate certificate;
};

TEST_F(SystemAuthorities, TheBundleIsNotParsedWhereTheFolderDoes) {
    folder.write("operator.pem", certificate.pem());
    ASSERT_TRUE(succeeded(run({tool("openssl"), "rehash", folder.path()})));
    folder.write("ca-certificates.crt", "libcurl refuses this file, if it reads it");
    EXPECT_TRUE(GbaLine(certificate.options()).changes());
}

// update-ca-certificates links to an authority's file, which the daemon's user may be unable to read.
TEST_F(SystemAuthorities, TheBundleStandsInForAnUnusableFile) {
    folder.write("operator.pem", certificate.pem());
    ASSERT_TRUE(succeeded(run({tool("openssl"), "rehash", folder.path()})));
    folder.write("operator.pem", "");
    folder.write("ca-certificates.crt", certificate.pem());
    EXPECT_TRUE(GbaLine(certificate.options()).changes());
}

TEST_F(SystemAuthorities, OneThatIsOnlyInTheBundleIsTrusted) {
    folder.write("ca-certificates.crt", certificate.pem());
    GbaLine line(certificate.options());
    EXPECT_TRUE(line.changes());
    EXPECT_EQ(line.network.requests().size(), 6U);
    const GbaCertificate other;
    EXPECT_TRUE(GbaLine(other.options()).failsUnwritten("Unreachable", "certificate does not verify"));
}

TEST(GbaOverHttps, ACertificateThatDoesNotVerifyIsUnreachable) {
    const GbaCertificate unknown;
    EXPECT_TRUE(GbaLine(unknown.options()).failsUnwritten("Unreachable", "certificate does not verify"));
    EXPECT_TRUE(GbaLine(unknown.options() + Words{"--tls", "bsf"}).failsUnwritten("Unreachable", "the BSF"));
    const GbaCertificate misnamed("DNS:other.example");
    EXPECT_TRUE(GbaLine(misnamed.options(), {}, misnamed.keys()).failsUnwritten("Unreachable", "subject name"));
}

} // namespace
} // namespace harness
