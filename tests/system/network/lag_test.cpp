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

TEST_P(ALaggingServer, LeavesAWriteThatNeverShowsUnconfirmed) {
    daemon.call({"status"});
    network.fault("store-nothing");
    EXPECT_TRUE(failedWith(daemon.json(forwardAll + Words{"--timeout", "8"}), "Unconfirmed"));
    EXPECT_TRUE(failedWith(daemon.json({"xcap", "put", "communication-waiting/@active", "--timeout", "4"}, "true"),
                           "Unconfirmed"));
}

INSTANTIATE_TEST_SUITE_P(With, ALaggingServer,
                         testing::ValuesIn(std::vector<Etags>{{"ETags", {}},
                                                              {"no ETag", {"--quirk", "no-etag"}},
                                                              {"no ETag after a write", {"--quirk", "no-put-etag"}},
                                                              {"a hash as ETag", {"--quirk", "hash-etag"}},
                                                              {"a fixed ETag", {"--quirk", "fixed-etag"}}}),
                         ByName());

/// Two replicas behind one address, of which one has not caught up with a change that the other has confirmed.
struct AStaleReplica : testing::TestWithParam<Etags> {
    Network network{GetParam().options};
    std::string port = std::to_string(freePort());
    Process proxy{{tool("python3"), sourceFile("tests/system/stale_proxy.py"), port}};
    Daemon daemon{network.keys() + softCard() + Keys{{"proxy", "127.0.0.1:" + port}}};

    AStaleReplica() { proxy.waitFor("ready"); }
};

TEST_P(AStaleReplica, IsNotBelievedJustAfterOurChange) {
    for (const auto& next : {Words{"status", "cfu"}, Words{"backup"}}) {
        daemon.call(forwardAll);
        EXPECT_TRUE(contains(daemon.call(next).dump(), "15555550100"));
        EXPECT_EQ(daemon.call({"deactivate", "cfu", "--erase"})["changed"], true);
        EXPECT_EQ(daemon.call(forwardAll)["changed"], true);
        EXPECT_EQ(daemon.call({"deactivate", "cfu", "--erase"})["changed"], true);
        EXPECT_FALSE(isActive(network.document(), "cfu"));
    }
}

INSTANTIATE_TEST_SUITE_P(With, AStaleReplica,
                         testing::ValuesIn(std::vector<Etags>{
                             {"ETags", {"--quirk", "no-auth"}},
                             {"no ETag", {"--quirk", "no-auth", "--quirk", "no-etag"}},
                             {"a hash as ETag", {"--quirk", "no-auth", "--quirk", "hash-etag"}},
                             {"a fixed ETag", {"--quirk", "no-auth", "--quirk", "fixed-etag"}}}),
                         ByName());

TEST(AnEtagThatComesBack, CostsNoRequestAfterOurOwnChangeAndIsBelievedAfterAnothers) {
    Network network({"--quirk", "hash-etag"});
    const Daemon daemon(network.keys() + softCard());
    daemon.call({"activate", "cw"});
    daemon.call({"deactivate", "cw"});
    const auto off = network.document().text();
    network.forgetEvents();
    for (const auto* verb : {"activate", "deactivate", "status", "activate"}) {
        daemon.call({verb, "cw"});
    }
    EXPECT_EQ(network.requests().size(), 10U);
    network.load(off);
    EXPECT_EQ(daemon.call({"status", "cw"})["state"], "inactive");
}

TEST(AGatewaysError, IsUnconfirmedSinceTheWriteMayLandLater) {
    for (const std::string status : {"502", "504"}) {
        Network network({"--fault", "error-before", "--fault", "error-status=" + status});
        const Daemon daemon(network.keys() + softCard());
        EXPECT_TRUE(failedWith(daemon.json(forwardAll), "Unconfirmed", status));
        EXPECT_TRUE(
            failedWith(daemon.json({"xcap", "put", "communication-waiting/@active"}, "true"), "Unconfirmed", status));
    }
}

TEST(AServerThatRefusesEveryEtag, GetsFiveWritesAndTheBlame) {
    Network network({"--fault", "precondition", "--quirk", "hash-etag"});
    const auto outcome = Daemon(network.keys() + softCard()).json(forwardAll);
    EXPECT_TRUE(failedWith(outcome, "Conflict", "does not accept its own ETag"));
    EXPECT_FALSE(contains(outcome.out, "another device"));
    EXPECT_EQ(network.writes().size(), 5U);
}

TEST(ARuleThatLostItsAction, IsDescribedAsAStatusHasIt) {
    Network network({"--fault", "drop-allow"});
    const Daemon daemon(network.keys() + softCard());
    EXPECT_TRUE(failedWith(daemon.json({"activate", "ocb"}), "Unconfirmed", "ocb is inactive"));
    EXPECT_EQ(daemon.call({"status", "ocb"})["state"], "inactive");
}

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
