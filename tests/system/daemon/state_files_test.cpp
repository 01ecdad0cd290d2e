// The files in state-dir: those that a release wrote, and a directory that takes none.
#include "cards.hpp"
#include "harness/posix.hpp"

#include <filesystem>
#include <fstream>
#include <sys/mount.h>

namespace harness::cards {
namespace {

Outcome storeIdentities(const Daemon& daemon, const Words& uris) {
    return daemon.busctl(
        Words{"call", busName, linePath(), lineInterface, "SetIdentities", "as", std::to_string(uris.size())} + uris);
}

/// released/state is a state-dir as release 0.1.0 left it. Its files are never edited.
struct ReleasedState : testing::Test {
    ReleasedState() { std::filesystem::copy(sourceFile("tests/system/released/state"), state.path()); }

    [[nodiscard]] DaemonOptions lineWith(const Keys& keys) const {
        return {.lines = {{"default", keys}}, .daemon = {{"state-dir", state.path()}}};
    }

    Folder state;
};

TEST_F(ReleasedState, GivesEveryIdentityInItsOrder) {
    const Words stored{"sip:default@operator.example", "tel:+15555550177", "sip:+15555550177@operator.example"};
    Network network({"--auth", "none", "--xui", stored.back()});
    const Modem modem;
    const Daemon daemon(lineWith(network.keys() + modem.keys()));
    daemon.call({"status"});
    auto requests = network.events("request");
    // After a 404, the same identity is tried with its plus sign escaped.
    std::erase_if(requests,
                  [](const Json& request) { return request["target"].text().find("%2B") != std::string::npos; });
    ASSERT_EQ(requests.size(), stored.size());
    for (std::size_t index = 0; index < stored.size(); ++index) {
        EXPECT_TRUE(contains(requests[index]["target"].text(), stored[index]));
    }
}

// A file that could not be read would keep the PIN from the third card too.
TEST_F(ReleasedState, KeepsThePinFromBothCardsThatRefusedItAndFromNoOther) {
    const Folder folder;
    for (const auto& [imsi, verifications] :
         {std::pair{subscriber::imsi, 0}, {"001019876543210", 0}, {"001015555555555", 1}}) {
        Modem modem(quirks({"pin=4711", "pin-attempts=2"}) +
                    Words{"--subscriber", folder.write("card", std::string("imsi = ") + imsi)});
        const Daemon daemon(lineWith(modem.keys() + Keys{{"pin", "4711"}}));
        const auto outcome = storeIdentities(daemon, {}); // needs the card, and no network
        EXPECT_TRUE(verifications == 0 ? exitedWith(outcome, 1, "refused the PIN before") : succeeded(outcome));
        EXPECT_EQ(modem.state()["pin-verifications"], verifications) << imsi;
    }
}

TEST(WithoutAStateDir, IdentitiesOutliveAReset) {
    Network network({"--xui", "sip:registered@operator.example"});
    const Daemon daemon(
        DaemonOptions{.lines = {{"default", network.keys() + softCard()}}, .daemon = {{"state-dir", ""}}});
    daemon.call({"identities", network.xui()});
    daemon.call({"reset"});
    expectChanges(network, daemon);
}

/// state-dir is a small file system of its own.
struct UnwritableState : testing::Test {
    UnwritableState() {
        needSandbox();
        check(::mount("tmpfs", state.path().c_str(), "tmpfs", 0, "size=64k"), "mount");
    }
    ~UnwritableState() override { ::umount2(state.path().c_str(), MNT_DETACH); }

    void fill() const { std::ofstream(state.path("filler")) << std::string(1U << 20U, 'x'); }
    void makeReadOnly() const {
        check(::mount(nullptr, state.path().c_str(), nullptr, MS_REMOUNT | MS_RDONLY, nullptr), "remount");
    }

    [[nodiscard]] DaemonOptions lineWith(const Keys& keys) const {
        return {.lines = {{"default", keys}}, .daemon = {{"state-dir", state.path()}, {"log-identities", "yes"}}};
    }

    Folder state;
};

TEST_F(UnwritableState, IdentitiesThatDoNotFitAreRefusedAndTheFormerStay) {
    Network network({"--xui", "sip:former@operator.example"});
    const Daemon daemon(lineWith(network.keys() + softCard()));
    daemon.call({"identities", network.xui()});
    fill();
    EXPECT_TRUE(failedWith(daemon.json({"identities", "sip:next@operator.example"}), "Failed",
                           "the identities could not be stored in " + state.path() + ": No space"));
    expectChanges(network, daemon);
    daemon.call({"identities", network.xui()}); // there is nothing to store
}

TEST_F(UnwritableState, AFullDirectoryLetsIdentitiesBeCleared) {
    const Network network({"--xui", "sip:former@operator.example"});
    Daemon daemon(lineWith(network.keys() + softCard()));
    daemon.call({"identities", network.xui()});
    daemon.call({"status"});
    fill();
    daemon.call({"identities", "--clear"});
    daemon.restart();
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "NotProvisioned"));
}

TEST_F(UnwritableState, IdentitiesThatCannotBeClearedStay) {
    Network network({"--xui", "sip:former@operator.example"});
    const Daemon daemon(lineWith(network.keys() + softCard()));
    daemon.call({"identities", network.xui()});
    makeReadOnly();
    EXPECT_TRUE(failedWith(daemon.json({"identities", "--clear"}), "Failed",
                           "the identities could not be removed from " + state.path() + ": Read-only"));
    expectChanges(network, daemon);
}

TEST_F(UnwritableState, EachResetFailsThatCannotRemoveWhatWasFound) {
    const Network network({"--xui", "sip:second@operator.example"});
    const Daemon daemon(lineWith(network.keys() + softCard()));
    daemon.call({"identities", "sip:first@operator.example", network.xui()});
    daemon.call({"status"});
    makeReadOnly();
    for (int attempt = 0; attempt < 2; ++attempt) {
        EXPECT_TRUE(failedWith(daemon.json({"reset"}), "Failed", "could not be removed from " + state.path()));
        EXPECT_EQ(daemon.property("State"), "unknown");
    }
}

TEST_F(UnwritableState, TheLogWarnsOfARefusedPinThatCannotBeStored) {
    const Modem modem(quirks({"pin=4711"}));
    const Daemon daemon(lineWith(modem.keys() + Keys{{"pin", "0000"}}));
    makeReadOnly();
    EXPECT_TRUE(succeeded(daemon.ctl({"reset"})));
    EXPECT_FALSE(contains(daemon.log(), "could not")) << "there was nothing to remove";
    EXPECT_TRUE(exitedWith(storeIdentities(daemon, {}), 1, "refused the PIN"));
    EXPECT_TRUE(contains(daemon.log(), "refused PINs could not be stored in " + state.path() + ": Read-only"));
}

TEST_F(UnwritableState, AResetFailsThatCannotRemoveARefusedPin) {
    const Modem modem(quirks({"pin=4711"}));
    const Daemon daemon(lineWith(modem.keys() + Keys{{"pin", "0000"}}));
    EXPECT_TRUE(exitedWith(storeIdentities(daemon, {}), 1, "refused the PIN"));
    makeReadOnly();
    EXPECT_TRUE(failedWith(daemon.json({"reset"}), "Failed",
                           "refused PINs could not be removed from " + state.path() + ": Read-only"));
    EXPECT_TRUE(exitedWith(storeIdentities(daemon, {}), 1, "refused the PIN before"));
}

} // namespace
} // namespace harness::cards
