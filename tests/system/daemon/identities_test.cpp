// SetIdentities: where the document is looked for.
#include "cards.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>

namespace harness::cards {
namespace {

/// The network keeps the document under an identity that only an IMS registration reveals.
struct RegisteredIdentity : testing::Test {
    static constexpr const char* registered = "sip:+15555550177@operator.example";

    static Outcome setIdentities(const Daemon& daemon, const Words& uris) {
        return daemon.busctl(
            Words{"call", busName, linePath(), lineInterface, "SetIdentities", "as", std::to_string(uris.size())} +
            uris);
    }

    void expectNoDocument() { EXPECT_TRUE(failedWith(daemon.json({"status"}), "NotProvisioned")); }

    /// Whether a query puts `text` into any request.
    bool queryMentions(const std::string& text) {
        network.forgetEvents();
        daemon.ctl({"status"});
        const auto requests = network.events("request");
        EXPECT_FALSE(requests.empty());
        return std::ranges::any_of(
            requests, [&text](const Json& request) { return static_cast<bool>(contains(request.dump(), text)); });
    }

    Network network{{"--xui", registered}};
    Modem modem;
    Daemon daemon{network.keys() + modem.keys()};
};

TEST_F(RegisteredIdentity, ASingleNodeIsFoundUnderALaterOne) {
    ASSERT_TRUE(succeeded(setIdentities(daemon, {"sip:first@operator.example", registered})));
    EXPECT_TRUE(contains(daemon.ctl({"xcap", "get", "communication-diversion"}).out, "ruleset"));
}

TEST_F(RegisteredIdentity, IsUsedAndOutlastsARestartUntilItIsCleared) {
    expectNoDocument();
    network.forgetEvents();
    ASSERT_TRUE(succeeded(setIdentities(daemon, {registered})));
    EXPECT_EQ(network.requests(), Words{});
    expectChanges(network, daemon);
    daemon.restart(SIGKILL);
    expectChanges(network, daemon);

    ASSERT_TRUE(succeeded(setIdentities(daemon, {})));
    daemon.restart();
    expectNoDocument();
}

TEST_F(RegisteredIdentity, IsFoundAfterA404AndThenAskedForFirst) {
    ASSERT_TRUE(succeeded(setIdentities(daemon, {"sip:default@operator.example", registered})));
    EXPECT_TRUE(queryMentions("default@operator.example"));
    expectChanges(network, daemon);
    EXPECT_FALSE(queryMentions("default@operator.example"));
}

TEST_F(RegisteredIdentity, GivesWayToTheCardsOwnAfterA404) {
    Network usual;
    const Daemon other(usual.keys() + modem.keys());
    ASSERT_TRUE(succeeded(setIdentities(other, {registered})));
    expectChanges(usual, other);
}

TEST_F(RegisteredIdentity, LosesToAConfiguredXui) {
    const Daemon configured(network.keys() + modem.keys() + Keys{{"xui", "sip:fixed@operator.example"}});
    ASSERT_TRUE(succeeded(setIdentities(configured, {registered})));
    EXPECT_TRUE(failedWith(configured.json({"status"}), "NotProvisioned"));
}

TEST_F(RegisteredIdentity, BelongsToItsCard) {
    const Folder folder;
    ASSERT_TRUE(succeeded(setIdentities(daemon, {registered})));
    modem.command("insert " + folder.write("stranger", stranger));
    EXPECT_FALSE(queryMentions("15555550177"));
    ASSERT_TRUE(succeeded(setIdentities(daemon, {"sip:stranger@operator.example"})));

    modem.command("insert " + folder.write("first", ""));
    EXPECT_FALSE(queryMentions("stranger"));
    expectChanges(network, daemon);
}

TEST_F(RegisteredIdentity, IsKeptWhenTheNextIsNoUri) {
    ASSERT_TRUE(succeeded(setIdentities(daemon, {registered})));
    for (const auto* bad : {"", "15555550100", "sip:a@b\nsip:c@d"}) {
        EXPECT_TRUE(exitedWith(setIdentities(daemon, {bad}), 1, "identity")) << bad;
    }
    expectChanges(network, daemon);
}

TEST_F(RegisteredIdentity, IsNotTakenFromAFileThatWasCutShort) {
    ASSERT_TRUE(succeeded(setIdentities(daemon, {registered})));
    const auto file = std::filesystem::directory_iterator(daemon.stateDir())->path();
    const auto whole = readFile(file);
    std::ofstream(file) << whole.substr(0, whole.find(".example"));
    daemon.restart();
    EXPECT_FALSE(queryMentions("15555550177"));

    ASSERT_TRUE(succeeded(setIdentities(daemon, {registered})));
    EXPECT_EQ(readFile(file), whole);
}

} // namespace
} // namespace harness::cards
