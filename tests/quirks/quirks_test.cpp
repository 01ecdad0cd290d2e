#include "net/catalogue.hpp"
#include "net/default_document.hpp"
#include "net/dialect.hpp"
#include "trial.hpp"

#include <algorithm>
#include <cstdlib>
#include <gtest/gtest.h>

namespace quirks {
namespace {

using Names = std::vector<std::string>;

const std::vector<Job>& jobs() {
    static const std::vector<Job> all{
        {"cfnr", "communication-diversion", "no-answer", "+15555550123", 25},
        {"acr", "incoming-communication-barring", "anonymous"},
        {"cfu", "communication-diversion", "", "+15555550124"},
        {"oir", "originating-identity-presentation-restriction"},
        {"icb-except", "incoming-communication-barring", "many", "sip:friend@example.org"},
        {"cfnrc", "communication-diversion", "not-reachable", "+15555550125"},
        {"cw", "communication-waiting"},
        {"ocb", "outgoing-communication-barring", ""},
    };
    return all;
}

bool among(const Names& names, std::string_view name) { return std::ranges::find(names, name.substr(0, name.find('='))) != names.end(); }

/// Every quirk of the catalogue, so that a new one is tried without being listed here.
Names allQuirks() {
    // These only tune another quirk, or need TLS or patience. A foreign realm has a test of its own.
    const Names apart{"delay", "tls-1.2", "tls-cipher", "tls-rotate", "realm-host", "refuse-with", "error-status", "retry-after"};
    // Without a count, these would never let anybody in.
    const Names counted{"stale", "forget-btid"};
    Names names;
    for (const auto& entry : xcapsim::networkSwitches()) {
        if (entry.kind == xcapsim::SwitchKind::Quirk && !among(apart, entry.name)) names.push_back(std::string(entry.name) + (among(counted, entry.name) ? "=1" : ""));
    }
    names.emplace_back("respell-targets=dashes");
    return names;
}

/// The BSF has had its say before the XCAP server's quirks come into play.
bool concernsOnlyTheBsf(const std::string& quirk) {
    return quirk.starts_with("bsf-") || among({"gba-u", "stale-sqn", "res-zero", "nonce-data", "key-lifetime", "tmpi", "forget-tmpi", "cookies"}, quirk);
}

bool canCoexist(const std::string& first, const std::string& second) {
    static const std::vector<Names> exclusive{
        {"only-service", "only-rule", "only-conditions", "only-attribute", "only-document"},
        {"no-etag", "weak-etag", "weak-etag-echo", "unquoted-etag", "unquoted-etag-echo", "fixed-etag"},
        {"bom", "latin-1", "utf-16"},
        {"sip-targets", "tel-targets"},
        {"barring-password", "password-500"},
        {"respell-targets"},
    };
    return std::ranges::none_of(exclusive, [&](const Names& group) { return among(group, first) && among(group, second); });
}

TEST(Quirks, EachAloneWithEveryKindOfService) {
    for (const auto& quirk : allQuirks()) {
        for (const auto& job : jobs()) EXPECT_EQ(Trial({quirk}).run(job), "") << quirk;
    }
}

TEST(Quirks, AnyStatusMayRefuseAForm) {
    for (const std::string form : {"only-service", "only-document"}) {
        for (const std::string status : {"400", "404", "405", "415", "500", "501"}) {
            EXPECT_EQ(Trial({form, "refuse-with=" + status}).run(jobs().front()), "") << form << " " << status;
        }
    }
}

TEST(Quirks, SomeServersCannotBeServed) {
    using enum xcapclient::ErrorCode;
    using enum xcapsim::SwitchKind;
    EXPECT_EQ(Trial({}).failureUnder(Quirk, "realm-host"), AuthFailed);
    EXPECT_EQ(Trial({}).failureUnder(Fault, "portal"), BadResponse);
    EXPECT_EQ(Trial({}).failureUnder(Fault, "store-nothing"), Rejected);
}

TEST(Quirks, TheSimulatorsDialectsDifferInFormOnly) {
    const auto plain = xcapsim::defaultDocument();
    for (const auto* quirk : {"ss-prefix", "no-prefixes", "mixed-prefixes", "other-prefixes", "inner-declarations", "cdata", "character-references", "comments", "padding"}) {
        xcapsim::Switches switches(xcapsim::networkSwitches());
        switches.enable(xcapsim::SwitchKind::Quirk, quirk);
        const auto sent = xcapsim::respell(xcapsim::reshape(plain, switches), switches);
        EXPECT_NE(sent, plain) << quirk;
        EXPECT_TRUE(Effects(sent) == Effects(plain)) << sent;
    }
}

constexpr std::size_t shards = 4;

class QuirkPairs : public testing::TestWithParam<std::size_t> {};

/// Each pair gets one job, in rotation. With XCAPD_ALL_PAIRS set it gets them all, and the BSF's quirks join in.
TEST_P(QuirkPairs, ThatCanCoexist) {
    const bool thorough = std::getenv("XCAPD_ALL_PAIRS") != nullptr;
    auto quirks = allQuirks();
    std::erase_if(quirks, [thorough](const std::string& quirk) { return !thorough && concernsOnlyTheBsf(quirk); });
    for (std::size_t i = GetParam(); i < quirks.size(); i += shards) {
        for (std::size_t j = 0; j < i; ++j) {
            for (std::size_t k = 0; k < (thorough ? jobs().size() : 1) && canCoexist(quirks[i], quirks[j]); ++k) {
                EXPECT_EQ(Trial({quirks[i], quirks[j]}).run(jobs()[(i + j + k) % jobs().size()]), "") << quirks[i] << " + " << quirks[j];
            }
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Shard, QuirkPairs, testing::Range<std::size_t>(0, shards));

} // namespace
} // namespace quirks
