#pragma once

#include "harness/harness.hpp"
#include "timeouts.hpp"

#include <filesystem>

/// What the tests of modems, readers and the PIN have in common.
namespace harness::cards {

/// A subscriber whose ISIM has identities that cannot be derived from the IMSI, so success shows that it was read.
constexpr const char* ownIsim = "impi = private@operator.example\nimpu = sip:public@operator.example\n";

/// A second subscriber of the test network, with the keys of TS 35.207, set 2.
constexpr const char* stranger = "imsi = 001019876543210\nk = 0396eb317b6d1c36f19c1c84cd6ffd16\n"
                                 "op = ff53bade17df5d4e793073ce9d7579fa\n";

/// The distribution's, which has the modules.
constexpr const char* python = "/usr/bin/python3";

inline void needModules(const std::string& modules) {
    if (!std::filesystem::exists(python) || run({python, "-c", "import " + modules}).code != 0) {
        skip("Python lacks one of " + modules + "; scripts/setup installs them");
    }
}

inline Words quirks(const Words& names) {
    Words options;
    for (const auto& name : names) {
        options = options + (name.starts_with("--") ? Words{name} : Words{"--quirk", name});
    }
    return options;
}

/// Switches forwarding on and off again, and judges the document each time.
inline void expectChanges(Network& network, const Daemon& daemon) {
    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100"})));
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    ASSERT_TRUE(succeeded(daemon.ctl({"deactivate", "cfu"})));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

/// A change fails with SimError, and nothing is written.
inline void expectSimError(Network& network, const Daemon& daemon, const std::string& cause) {
    network.forgetEvents();
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", "+15555550100"}), "SimError", cause));
    EXPECT_TRUE(network.writes().empty());
}

/// The same for a card that is waited for until the timeout.
inline void expectSimErrorAtTimeout(Network& network, const Daemon& daemon, const std::string& cause) {
    network.forgetEvents();
    const auto change = [&daemon](const Words& timeout) {
        return daemon.json(timeout + Words{"activate", "cfu", "+15555550100"});
    };
    EXPECT_TRUE(failedWith(timeOutAtStep(change, cause), "SimError", cause));
    EXPECT_TRUE(network.writes().empty());
}

/// After a swap: the stranger's identity goes to the network, and nothing of the first subscriber.
inline void expectOnlyTheStranger(Network& network, const Daemon& daemon) {
    network.forgetEvents();
    EXPECT_NE(daemon.ctl({"activate", "cfu", "+15555550100"}).code, 0) << "this network does not know the new card";
    EXPECT_EQ(activeServices(network.document()), Words{});
    const auto requests = network.events("request");
    ASSERT_FALSE(requests.empty());
    EXPECT_TRUE(contains(requests.front().dump(), "001019876543210"));
    for (const auto& request : requests) {
        EXPECT_FALSE(contains(request.dump(), subscriber::imsi));
    }
}

/// A card or modem with some quirks, and the application that must authenticate.
struct Habits {
    enum class Application { Usim, Isim };

    std::string name;
    Words quirks;
    Application application = Application::Isim;

    /// The network knows only the identities of that application.
    [[nodiscard]] Words subscriber(const Folder& folder) const {
        return application == Application::Isim ? Words{"--subscriber", folder.write("subscriber", ownIsim)} : Words{};
    }
};

} // namespace harness::cards
