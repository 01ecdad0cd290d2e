#pragma once

#include "harness/harness.hpp"

namespace harness {

struct RigOptions {
    std::string stack =
        "mbim";          ///< "mbim" is ModemManager with an MBIM modem; "ofono", "mbim-alone", "qmi-alone", "none"
    std::string card;    ///< more options for `xcapsim card`
    std::string network; ///< and for `xcapsim serve`
    bool callSettings = false; ///< whether oFono's plugin takes them over
};

/// A device with nothing configured, and an operator who exists only behind wwan0: see the script `rig`. The first call
/// starts xcapd and xcap-modemd. It needs root, and skips the test without.
///
///     Rig rig({.card = "--apn xcap"});
///     EXPECT_TRUE(rig.forwards("+15555550100"));
///     EXPECT_EQ(rig.card().state()["open-channels"], 0);
class Rig {
public:
    explicit Rig(const RigOptions& options = {});
    ~Rig();

    /// Runs a shell command in the device, and returns what it prints. Throws unless it succeeds.
    std::string shell(const std::string& command) const;

    /// Runs it until it succeeds, for what other people's programs do in their own time.
    void await(const std::string& command) const;

    /// Starts it, and leaves it running.
    [[nodiscard]] Process start(const std::string& command) const;

    /// Runs `xcapctl --json`.
    Outcome json(const std::string& arguments) const;

    /// Whether `activate cfu NUMBER` succeeds, and the server's document then forwards there.
    AssertionResult forwards(const std::string& number, const std::string& options = {});

    /// Addresses, routes and rules, in both families. The kernel's own for a link that is up are left out.
    [[nodiscard]] std::string routing() const;

    /// Sends a signal to the program of that name. The device's processes are all that it can see.
    void signal(const std::string& name, const std::string& program) const;

    Network& network() { return *network_; }
    Card& card() { return *card_; }

private:
    [[nodiscard]] Words inside(const std::string& command) const;

    Process process_;
    std::string firstPid_;
    std::optional<Network> network_;
    std::optional<Card> card_;
};

} // namespace harness
