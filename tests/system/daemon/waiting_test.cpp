// What may happen to a call while it waits behind another.
#include "harness/harness.hpp"

#include <thread>
#include <xcapclient/agent.hpp>
#include <xcapclient/client.hpp>

namespace harness::waiting {
namespace {

using namespace std::chrono_literals;

/// The first call has read the card, and is held at the server until release().
struct BehindAnotherCall : testing::Test {
    void SetUp() override {
        network.process().signal(SIGSTOP);
        first.emplace(Words{program("xcapctl"), "status"}, daemon.bus().environment());
        daemon.process().waitFor("http: > GET");
    }
    void TearDown() override { network.process().signal(SIGCONT); }

    /// Queues a change, and returns when it has waited for `waited` seconds: a later call has timed out behind it.
    void queueChange(const std::string& timeout, const std::string& waited) {
        EXPECT_TRUE(
            succeeded(run({tool("busctl"), "--address=" + daemon.bus().address(), "--expect-reply=no", "call", busName,
                           linePath(), lineInterface, "Activate", "sa{sv}", "acr", "1", "timeout", "u", timeout})));
        EXPECT_TRUE(failedWith(daemon.json({"--timeout", waited, "status"}), "Timeout", "waited"));
    }

    /// Returns what the log says of the change.
    std::string release() {
        network.process().signal(SIGCONT);
        EXPECT_TRUE(succeeded(first->wait()));
        daemon.process().waitFor("activate acr for user");
        const auto log = daemon.log();
        return log.substr(log.find("activate acr for user"));
    }

    Network network{{"--auth", "none"}};
    Modem modem;
    Daemon daemon{network.keys() + modem.keys() + Keys{{"xui", network.xui()}}, {"--verbose"}};
    std::optional<Process> first;
};

TEST_F(BehindAnotherCall, AChangeDoesNotGoToACardThatWasPutInMeanwhile) {
    const Folder folder;
    queueChange("60", "1");
    modem.command("insert " + folder.write("other", "imsi = 001019876543210\n"));
    EXPECT_TRUE(contains(release(), "SimError: the card was changed"));
    EXPECT_TRUE(network.writes().empty());
    EXPECT_EQ(daemon.property("State"), "unknown");
    EXPECT_EQ(daemon.call({"activate", "acr"})["state"], "active");
}

TEST_F(BehindAnotherCall, AChangeDoesNotWriteInTheLastQuarterOfItsWholeTimeout) {
    queueChange("5", "4");
    EXPECT_TRUE(contains(release(), ": Timeout: "));
    EXPECT_TRUE(network.writes().empty());
    EXPECT_EQ(daemon.property("State"), "ready");
}

TEST_F(BehindAnotherCall, AModemIsNotBlamedForTheTimeThatWentInTheQueue) {
    queueChange("3", "2");
    modem.fault("silent");
    EXPECT_TRUE(contains(release(), ": Timeout: "));
    EXPECT_EQ(daemon.property("State"), "ready");
}

/// An agent that uses up whatever time it is given.
struct SlowAgent final : xcapclient::CardAgent, xcapclient::BearerAgent {
    [[noreturn]] static void useUp(const xcapclient::Wait& wait) {
        std::this_thread::sleep_for(wait.timeout);
        throw std::runtime_error("no answer");
    }
    bool open(std::span<const std::uint8_t>, const xcapclient::Wait& wait) override { useUp(wait); }
    std::vector<std::uint8_t> transmit(std::span<const std::uint8_t>, const xcapclient::Wait& wait) override {
        useUp(wait);
    }
    void close(const xcapclient::Wait&) override {}
    xcapclient::Bearer connect(const xcapclient::Wait& wait) override { useUp(wait); }
};

std::string errorAndState(const xcapclient::Settings& settings, const xcapclient::Call& call) {
    xcapclient::Client client(settings);
    try {
        client.query("cfu", {}, call);
    } catch (const xcapclient::Error& error) {
        return std::string(name(error.code())).append(" ").append(name(client.info().state));
    }
    return "";
}

TEST(ASlowAgent, IsBlamedOnlyByACallThatHadMostOfItsTimeout) {
    xcapclient::Settings card;
    card.useCardAgent(std::make_shared<SlowAgent>(), "slow");
    EXPECT_EQ(errorAndState(card, {.timeout = 100ms, .waited = 90ms}), "Timeout unknown");
    EXPECT_EQ(errorAndState(card, {.timeout = 100ms, .waited = 10ms}), "SimError no-sim");

    xcapclient::Settings bearer;
    for (const auto& [key, value] : softCard()) {
        bearer.set(key, value);
    }
    bearer.useBearerAgent(std::make_shared<SlowAgent>());
    EXPECT_EQ(errorAndState(bearer, {.timeout = 100ms, .waited = 90ms}), "Timeout unknown");
    EXPECT_EQ(errorAndState(bearer, {.timeout = 100ms, .waited = 10ms}), "Unreachable unreachable");
}

} // namespace
} // namespace harness::waiting
