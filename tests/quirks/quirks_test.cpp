#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/dialect.hpp"
#include "trial.hpp"

#include <algorithm>
#include <cstdlib>
#include <gtest/gtest.h>
#include <utility>

namespace quirks {
namespace {

using Names = std::vector<std::string>;

/// The first five are one of each kind.
const std::vector<Job>& jobs() {
    static const std::vector<Job> all{
        {"cfnr", "communication-diversion", "no-answer", "+15555550123", 25},
        {"acr", "incoming-communication-barring", "anonymous"},
        {"cfu", "communication-diversion", "", "+15555550124"},
        {"oir", "originating-identity-presentation-restriction"},
        {"cfu", "communication-diversion", "validity", "+15555550126", {}, "trip", "", "2099-01-15T08:00:00"},
        {"ocb",
         "outgoing-communication-barring",
         "one validity",
         "",
         {},
         "diet",
         "sip:pizza@example.org",
         "2099-02-01T00:00:00"},
        {"icb-except", "incoming-communication-barring", "many", "sip:friend@example.org"},
        {"cfnrc", "communication-diversion", "not-reachable", "+15555550125"},
        {"cw", "communication-waiting"},
        {"ocb", "outgoing-communication-barring", ""},
        {"cfnrc", "communication-diversion", "not-reachable", "5550127"},
        {"ocb", "outgoing-communication-barring", "validity", "", {}, {}, "", "2099-03-01T00:00:00"},
        {"cfu", "communication-diversion", "validity", "+15555550128", {}, {}, "", "2099-03-01T00:00:00"},
    };
    return all;
}

/// XCAPD_ALL_PAIRS=1 gives each pair every job, and lets every quirk join in. It takes minutes.
bool thorough() {
    return std::getenv("XCAPD_ALL_PAIRS") != nullptr;
}

/// The time goes into parsing, so the default document is cut down to the job's rule, the next one, and call waiting.
std::string documentFor(const Job& job) {
    namespace xml = xcapsim::xml;
    const xml::Document document(xcapsim::defaultDocument());
    for (auto* service : xml::children(document.root())) {
        if (const auto name = xml::nameOf(service).local; name != job.element && name != "communication-waiting") {
            xml::erase(service);
            continue;
        }
        const auto rules = xml::descendants(service, xml::policyNs, "rule");
        bool follows = !rules.empty() && xml::attribute(rules.back(), {"", "id"}) == job.service;
        for (auto* rule : rules) {
            const bool own = xml::attribute(rule, {"", "id"}) == job.service;
            if (!std::exchange(follows, own) && !own) {
                xml::erase(rule);
            }
        }
    }
    return document.text();
}

std::string attempt(const Names& quirks, const Job& job) {
    try {
        // Single services are found only where there is forwarding or incoming barring.
        const bool whole = std::ranges::count(quirks, "single-services") != 0;
        return Trial(quirks, whole ? xcapsim::defaultDocument() : documentFor(job)).run(job);
    } catch (const std::exception& error) {
        return std::string("set-up: ") + error.what();
    }
}

bool among(const Names& names, std::string_view name) {
    return std::ranges::find(names, name.substr(0, name.find('='))) != names.end();
}

/// Every quirk of the catalogue, so that a new one is tried without being listed here.
Names allQuirks() {
    // These only tune another quirk, or need TLS, or depend on the clock. A foreign realm, a web server and separate
    // numbers have tests of their own.
    const Names apart{"delay",
                      "key-lifetime",
                      "tls-1.2",
                      "tls-cipher",
                      "tls-rotate",
                      "realm-host",
                      "refuse-with",
                      "error-status",
                      "retry-after",
                      "replica-lag",
                      "web-server",
                      "service-etags",
                      "no-namespace-fetch",
                      "separate-numbers"};
    // Without a count, these would never let anybody in, or be slow.
    const Names counted{"stale", "forget-btid", "stale-reads"};
    Names names;
    for (const auto& entry : xcapsim::networkSwitches()) {
        if (entry.kind == xcapsim::SwitchKind::Quirk && !among(apart, entry.name)) {
            names.push_back(std::string(entry.name) + (among(counted, entry.name) ? "=1" : ""));
        }
    }
    names.emplace_back("respell-targets=dashes");
    names.emplace_back("respell-targets=national");
    return names;
}

/// Details of authentication, which is over before the XCAP server's quirks come into play.
bool pairedOnlyWhenThorough(const std::string& quirk) {
    return quirk.starts_with("bsf-") ||
           among({"gba-u", "stale-sqn", "res-zero", "nonce-data", "tmpi", "forget-tmpi", "cookies", "uicc-realm",
                  "qop-list", "no-qop", "sha-256", "sess", "naf-no-rspauth", "no-date", "user-agent", "header",
                  "challenge-everywhere"},
                 quirk);
}

bool canCoexist(const std::string& first, const std::string& second) {
    static const std::vector<Names> exclusive{
        {"only-service", "only-rule", "only-conditions", "only-attribute", "only-document"},
        {"no-etag", "weak-etag", "weak-etag-echo", "unquoted-etag", "unquoted-etag-echo", "fixed-etag", "hash-etag"},
        {"single-services", "only-document"},
        {"bom", "latin-1", "utf-16"},
        {"sip-targets", "tel-targets"},
        {"barring-password", "password-500"},
        {"barring-password", "number-identity"},
        {"selector-by-prefix", "no-selector-prefix"},
        {"timer-in-rule", "timer-in-conditions"},
        {"empty-rulesets", "allow-all", "allow-all-deactivated"},
        {"respell-targets"},
    };
    return std::ranges::none_of(exclusive,
                                [&](const Names& group) { return among(group, first) && among(group, second); });
}

TEST(Quirks, EachAloneWithEveryKindOfService) {
    for (const auto& quirk : allQuirks()) {
        for (const auto& job : std::span(jobs()).first(thorough() ? jobs().size() : 5)) {
            EXPECT_EQ(attempt({quirk}, job), "") << quirk;
        }
    }
}

/// That takes a new rule and a change to the old one, which must be made together or not at all.
TEST(Quirks, EachAloneWithAnEndForAServiceThatIsOn) {
    const auto& job = jobs().back();
    for (const auto& quirk : allQuirks()) {
        EXPECT_EQ(Trial({quirk}, documentFor(job)).runAfterStandingRule(job), "") << quirk;
    }
}

/// The rotation of the pairs would seldom give these the job that they bear on.
TEST(Quirks, TheOperatorsRulesAloneAndInPairsWithEveryJob) {
    const Names quirks{"fallback-rules", "read-only-rules", "audio-and-video",
                       "needs-media",    "own-context",     "international-targets"};
    for (auto first = quirks.begin(); first != quirks.end(); ++first) {
        for (auto second = first; second != quirks.end(); ++second) {
            for (const auto& job : jobs()) {
                EXPECT_EQ(attempt({*first, *second}, job), "") << *first << " + " << *second;
            }
        }
    }
}

TEST(Quirks, OfSeveralRulesThatAllowAllTheOneForVoiceIsTurnedRound) {
    const auto ocb = std::ranges::find_if(jobs(), [](const Job& job) { return job.service == "ocb" && !job.rule; });
    EXPECT_EQ(attempt({"allow-all", "media-variants"}, *ocb), "");
}

TEST(Quirks, EachBesideALateWriteOrADroppedAllow) {
    const Names late{"error-status=504", "error-before", "late-write=40"};
    std::size_t turn = 0;
    for (const auto& quirk : allQuirks()) {
        if (pairedOnlyWhenThorough(quirk) || quirk == "stale-reads=1") {
            continue;
        }
        const auto& job = jobs()[turn++ % jobs().size()];
        EXPECT_EQ(Trial({quirk}, documentFor(job)).runUnder(late, job), "") << quirk;
        const auto& barring = jobs()[1];
        EXPECT_EQ(Trial({quirk}, documentFor(barring)).runUnder({"drop-allow"}, barring), "") << quirk;
    }
}

TEST(Quirks, AnyPartOfARuleMayBeInTheWrongNamespace) {
    for (const std::string part : {"rules", "conditions", "actions", "contents"}) {
        for (const auto& job : std::span(jobs()).first(3)) {
            EXPECT_EQ(attempt({"wrong-namespace=" + part}, job), "") << part;
        }
    }
}

TEST(Quirks, CapabilitiesRuleOutOnlyTheConditionsThatTheyName) {
    for (const auto& job : std::span(jobs()).first(3)) {
        EXPECT_EQ(attempt({"capabilities=identity,validity,busy", "empty-rulesets"}, job), "");
    }
}

TEST(Quirks, AnyStatusMayRefuseAForm) {
    for (const std::string form : {"only-service", "only-document"}) {
        for (const std::string status : {"400", "404", "405", "415", "500", "501"}) {
            EXPECT_EQ(attempt({form, "refuse-with=" + status}, jobs().front()), "") << form << " " << status;
        }
    }
}

TEST(Quirks, SomeServersCannotBeServed) {
    using enum xcapclient::ErrorCode;
    using enum xcapsim::SwitchKind;
    const auto document = xcapsim::defaultDocument();
    EXPECT_EQ(Trial({}, document).failureUnder(Quirk, "realm-host"), AuthFailed);
    EXPECT_EQ(Trial({}, document).failureUnder(Quirk, "web-server"), BadResponse);
    EXPECT_EQ(Trial({}, document).failureUnder(Fault, "portal"), BadResponse);
    EXPECT_EQ(Trial({}, document).failureUnder(Fault, "store-nothing"), Unconfirmed);
}

TEST(Quirks, TheSimulatorsDialectsDifferInFormOnly) {
    const auto plain = xcapsim::defaultDocument();
    for (const auto* quirk : {"ss-prefix", "no-prefixes", "mixed-prefixes", "other-prefixes", "inner-declarations",
                              "cdata", "character-references", "comments", "padding", "wrong-namespace",
                              "wrong-namespace=contents", "timer-in-conditions"}) {
        xcapsim::Switches switches(xcapsim::networkSwitches());
        switches.enable(xcapsim::SwitchKind::Quirk, quirk);
        const auto sent = xcapsim::respell(xcapsim::reshape(plain, switches), switches);
        EXPECT_NE(sent, plain) << quirk;
        EXPECT_TRUE(Effects(sent) == Effects(plain)) << sent;
    }
}

TEST(Quirks, ARuleOfOnesOwnComesBackFromABackup) {
    for (const auto* quirk : {"only-rule", "only-service", "only-document", "utc-validity"}) {
        for (const auto& job : jobs()) {
            EXPECT_TRUE(!job.makesRule() || Trial({quirk}, documentFor(job)).restores(job))
                << quirk << " " << job.service;
        }
    }
}

TEST(Quirks, ARuleThatLosesAConditionDoesNotStand) {
    const xcapclient::Options options{
        .target = "+15555550123", .rule = "trip", .callers = {{"+15555550124"}}, .end = "2099-01-15T08:00:00Z"};
    for (const auto* form : {"only-rule", "only-service", "only-document", "no-etag"}) {
        for (const auto* fault : {"drop-validity", "drop-until", "drop-identity"}) {
            EXPECT_EQ(
                Trial({form}, xcapsim::defaultDocument()).failureUnder(xcapsim::SwitchKind::Fault, fault, options),
                xcapclient::ErrorCode::Rejected)
                << form << " " << fault;
        }
    }
}

constexpr std::size_t shards = 16; // so that none nears its timeout under a sanitizer

class QuirkPairs : public testing::TestWithParam<std::size_t> {};

/// Each pair gets one job, in rotation.
TEST_P(QuirkPairs, ThatCanCoexist) {
    auto quirks = allQuirks();
    std::erase_if(quirks, [](const std::string& quirk) { return !thorough() && pairedOnlyWhenThorough(quirk); });
    for (std::size_t i = GetParam(); i < quirks.size(); i += shards) {
        for (std::size_t j = 0; j < i; ++j) {
            for (std::size_t k = 0; k < (thorough() ? jobs().size() : 1) && canCoexist(quirks[i], quirks[j]); ++k) {
                EXPECT_EQ(attempt({quirks[i], quirks[j]}, jobs()[(i + j + k) % jobs().size()]), "")
                    << quirks[i] << " + " << quirks[j];
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Shard, QuirkPairs, testing::Range<std::size_t>(0, shards));

} // namespace
} // namespace quirks
