// Servers that are slow, whose reads lag behind their writes, or that do not store what they accept.
#include "harness/harness.hpp"

namespace harness::lag {
namespace {

const Words forwardAll{"activate", "cfu", "+15555550100"};

struct Etags {
    std::string name;
    Words options;
};

struct ALaggingServer : testing::TestWithParam<Etags> {
    Network network{GetParam().options};
    Daemon daemon{network.keys() + softCard()};
};

TEST_P(ALaggingServer, IsWrittenToOnceAndWaitedFor) {
    network.quirk("replica-lag=2000");
    EXPECT_EQ(daemon.call(forwardAll)["changed"], true);
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_TRUE(isActive(network.document(), "cfu"));
}

TEST_P(ALaggingServer, IsWaitedForAfterARawWrite) {
    network.quirk("stale-reads=4");
    EXPECT_TRUE(
        succeeded(daemon.ctl({"xcap", "put", "communication-waiting", "-"}, "<communication-waiting active='true'/>")));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_TRUE(isActive(network.document(), "cw"));
}

INSTANTIATE_TEST_SUITE_P(With, ALaggingServer,
                         testing::ValuesIn(std::vector<Etags>{{"ETags", {}},
                                                              {"no ETag", {"--quirk", "no-etag"}},
                                                              {"no ETag after a write", {"--quirk", "no-put-etag"}},
                                                              {"a fixed ETag", {"--quirk", "fixed-etag"}}}),
                         ByName());

TEST(ALagBeyondTheTimeout, IsUnconfirmedAndTheOldDocumentIsNotBelieved) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    daemon.call({"status"});
    network.quirk("replica-lag=600000");
    EXPECT_TRUE(failedWith(daemon.json(forwardAll + Words{"--timeout", "4"}), "Unconfirmed", "did not show it"));
    EXPECT_TRUE(failedWith(daemon.json({"deactivate", "cfu", "--timeout", "2"}), "Timeout"));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_TRUE(isActive(network.document(), "cfu"));
}

TEST(AnIgnoredWriteWithoutEtags, IsUnconfirmedAndTheNextCallTriesAnotherForm) {
    Network network({"--quirk", "no-etag", "--fault", "store-nothing=1"});
    const Daemon daemon(network.keys() + softCard());
    daemon.call({"status"});
    EXPECT_TRUE(failedWith(daemon.json(forwardAll + Words{"--timeout", "4"}), "Unconfirmed"));
    daemon.call(forwardAll);
    EXPECT_NE(network.writes().at(0)["target"], network.writes().at(1)["target"]);
}

// Finding the form takes nine round trips, which no one call has time for.
TEST(ASlowServerThatTakesOnlyDocuments, IsServedAfterAFewTries) {
    Network network({"--quirk", "only-document", "--quirk", "no-auth", "--quirk", "delay=500"});
    const Daemon daemon(network.keys() + softCard());
    for (int tries = 0; tries < 6 && !isActive(network.document(), "cfu"); ++tries) {
        daemon.ctl(forwardAll + Words{"--timeout", "3"});
    }
    EXPECT_TRUE(isActive(network.document(), "cfu"));
}

TEST(AServerThatShortensTheTarget, IsNoSuccess) {
    Network network({"--fault", "truncate-target=6"});
    const Daemon daemon(network.keys() + softCard());
    EXPECT_TRUE(failedWith(daemon.json({"activate", "cfu", "+447700900123"}), "Unconfirmed", "900123"));
}

} // namespace
} // namespace harness::lag
