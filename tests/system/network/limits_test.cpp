// Replies without end, to a daemon with 256 MB of address space.
#include "harness/harness.hpp"

#include <fmt/format.h>

namespace harness {

class CappedDaemon : public testing::Test {
protected:
    static Words cap() {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
        return {}; // a sanitizer reserves terabytes
#else
        return {tool("prlimit"), "--as=256000000"};
#endif
    }

    void expectToServeAgain() {
        network.clear();
        EXPECT_TRUE(network.writes().empty());
        EXPECT_EQ(daemon.call({"activate", "cw"})["state"], "active");
    }

    void expectRefusal(const std::string& fault, const std::string& limit) {
        network.fault(fault);
        const auto outcome = daemon.json({"activate", "cw"});
        EXPECT_TRUE(failedWith(outcome, "BadResponse", "limit"));
        EXPECT_TRUE(contains(outcome.out, limit));
        expectToServeAgain();
    }

    Network network;
    Daemon daemon{DaemonOptions{.lines = {{"default", network.keys() + softCard()}}, .wrapper = cap()}};
};

TEST_F(CappedDaemon, RefusesAnEndlessBody) {
    expectRefusal("endless-body", "4 MiB");
}

TEST_F(CappedDaemon, RefusesAGzipBomb) {
    expectRefusal("gzip-bomb", "4 MiB");
}

TEST_F(CappedDaemon, RefusesEndlessHeaders) {
    expectRefusal("endless-headers", "header");
}

TEST_F(CappedDaemon, RefusesDeepNesting) {
    expectRefusal("deep-nesting", "64");
}

TEST_F(CappedDaemon, EndsATrickleAtTheDeadline) {
    daemon.call({"status"});
    network.fault("trickle");
    EXPECT_TRUE(failedWith(daemon.json({"--timeout", "1", "activate", "cw"}), "Timeout"));
    expectToServeAgain();
}

TEST_F(CappedDaemon, TakesTheLongestListAndNoLonger) {
    Words command{"activate", "icb-from"};
    for (int count = 0; count < 10'000; ++count) {
        command.push_back(fmt::format("+1555{:07}", count));
    }
    EXPECT_TRUE(failedWith(daemon.json(command + Words{"+16665550100"}), "InvalidArgs", "limit"));
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", "sip:a@" + std::string(1019, 'b')}), "InvalidArgs", "1024"));
    EXPECT_TRUE(network.requests().empty());
    EXPECT_EQ(daemon.call(command)["identities"].items().size(), 10'000U);
}

} // namespace harness
