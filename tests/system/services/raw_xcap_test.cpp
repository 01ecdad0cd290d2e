// xcapctl xcap get, put and delete (RFC 4825).
#include "harness/harness.hpp"

namespace harness {
namespace {

struct RawXcap : testing::Test {
    static constexpr const char* rule = R"(simservs/communication-diversion/cp:ruleset/cp:rule[@id="mine"])";
    static constexpr const char* body =
        "<cp:rule id='mine'><cp:conditions><busy/></cp:conditions>"
        "<cp:actions><forward-to><target>sip:a&amp;b@example.com</target></forward-to></cp:actions></cp:rule>";

    Outcome put() { return daemon.json({"xcap", "put", rule}, body); }

    Network network;
    Daemon daemon{network.keys() + softCard()};
};

TEST_F(RawXcap, PutsGetsAndDeletesAnElement) {
    const auto original = network.document().outline();
    ASSERT_TRUE(succeeded(put()));
    EXPECT_EQ(network.document().value("//cp:rule[@id='mine']//ss:target"), "sip:a&b@example.com");
    EXPECT_TRUE(contains(daemon.ctl({"xcap", "get", rule}).out, "sip:a&amp;b@example.com"));

    ASSERT_TRUE(succeeded(daemon.ctl({"xcap", "delete", rule})));
    EXPECT_EQ(network.document().outline(), original);
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "get", rule}), "NotProvisioned"));
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "delete", rule}), "NotProvisioned"));
}

TEST_F(RawXcap, AFailingServerIsNotBlamedOnTheSelector) {
    network.fault("status=500");
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "get", "communication-diversion"}), "BadResponse"));
    EXPECT_EQ(daemon.property("State"), "unreachable");
}

TEST_F(RawXcap, PutsAnAttributeWithOrWithoutItsQuotes) {
    const std::string selector = "simservs/communication-waiting/@active";
    ASSERT_TRUE(succeeded(daemon.ctl({"xcap", "put", selector}, "true\n")));
    EXPECT_TRUE(isActive(network.document(), "cw"));
    ASSERT_TRUE(succeeded(daemon.ctl({"xcap", "put", selector}, "\"false\"\n")));
    EXPECT_FALSE(isActive(network.document(), "cw"));
    EXPECT_TRUE(contains(daemon.ctl({"xcap", "get", selector}).out, "false"));
}

TEST_F(RawXcap, TakesTheWholeDocumentWithoutASelector) {
    const auto small = simservs("<communication-waiting active='true'/>");
    ASSERT_TRUE(succeeded(daemon.ctl({"xcap", "put"}, small)));
    EXPECT_EQ(network.document().outline(), Document(small).outline());
    EXPECT_EQ(Document(daemon.ctl({"xcap", "get"}).out).outline(), Document(small).outline());
}

TEST_F(RawXcap, SendsNothingForABadSelectorOrBody) {
    for (const auto* selector : {"simservs/x:unbound", "simservs/a[0]", "simservs/a[@id=\"open]", "simservs/../a"}) {
        EXPECT_TRUE(failedWith(daemon.json({"xcap", "delete", selector}), "InvalidArgs", "selector"));
    }
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "put", rule}, "<cp:rule id='mine'>"), "InvalidArgs"));
    EXPECT_EQ(network.requests(), Words{});
}

TEST_F(RawXcap, ReportsAConflictAndDoesNotWriteOverIt) {
    network.quirk("conflicts=1");
    EXPECT_TRUE(failedWith(put(), "Conflict"));
    EXPECT_FALSE(network.document().has("//cp:rule[@id='mine']"));
}

TEST_F(RawXcap, IsNoSuccessWhereTheServerStoresNothing) {
    network.fault("store-nothing");
    EXPECT_TRUE(failedWith(put(), "Unconfirmed"));
}

TEST_F(RawXcap, IsNoSuccessWhereOnlyAnotherDeviceChangedTheDocument) {
    ASSERT_TRUE(succeeded(daemon.ctl({"status"})));
    network.quirk("no-etag");
    network.fault("store-nothing");
    network.fault("rival");
    EXPECT_TRUE(failedWith(put(), "Unconfirmed"));
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "delete", "simservs/communication-waiting"}), "Unconfirmed"));
}

TEST_F(RawXcap, TakesARespeltNumberAndAnotherEncodingAsWritten) {
    for (const auto* quirk : {"respell-targets", "default-flags", "latin-1"}) {
        network.quirk(quirk);
    }
    EXPECT_TRUE(succeeded(daemon.ctl(
        {"xcap", "put", rule}, "<cp:rule id='mine'><cp:actions><forward-to><target>tel:+15555550100</target>"
                               "</forward-to><v:name xmlns:v='urn:v'>Zo\xC3\xAB</v:name></cp:actions></cp:rule>")));
    EXPECT_TRUE(contains(network.document().value("//cp:rule[@id='mine']//ss:target"), "sip:"));
}

TEST_F(RawXcap, CreatesADocumentOnlyIfThereIsStillNone) {
    ASSERT_TRUE(succeeded(daemon.ctl({"xcap", "delete", ""})));
    const auto outcome = daemon.ctl({"xcap", "put", "--trace"}, simservs(""));
    EXPECT_TRUE(exitedWith(outcome, 0, "If-None-Match: *"));
}

} // namespace
} // namespace harness
