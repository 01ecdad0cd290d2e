// The identity, the way of reading and the form of write: found once, and kept across restarts.
#include "cards.hpp"

#include <fstream>

namespace harness::cards {
namespace {

const Words sixRequests{"xcap GET 401", "bsf GET 401", "bsf GET 200", "xcap GET 200", "xcap PUT 200", "xcap GET 200"};

Words requestsOfAChange(Network& network, const Daemon& daemon, const std::string& target) {
    network.forgetEvents();
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cfu", target})));
    EXPECT_EQ(activeServices(network.document()), Words{"cfu"});
    return network.requests();
}

TEST(Dialects, TheFirstChangeAfterARestartIsSixRequests) {
    for (const auto& names : std::vector<Words>{{"number-identity", "guess-403", "plus-escaped"},
                                                {"only-root-element", "only-service"},
                                                {"only-root-element=405", "only-document"},
                                                {"no-selector-prefix", "only-rule"},
                                                {"sip-targets", "weak-etag"}}) {
        SCOPED_TRACE(names.front());
        Network network(quirks(names));
        Modem modem(quirks({"unflagged-msisdn", "second-msisdn"}));
        Daemon daemon(network.keys() + modem.keys());
        EXPECT_GT(requestsOfAChange(network, daemon, "+15555550123").size(), sixRequests.size());
        daemon.restart(SIGKILL);
        EXPECT_EQ(requestsOfAChange(network, daemon, "+15555550124"), sixRequests);
    }
}

TEST(Dialects, WhatIsRememberedIsFoundAnewWhenItFails) {
    Network network(quirks({"only-root-element", "only-document"}));
    Daemon daemon(network.keys() + softCard());
    expectChanges(network, daemon);
    network.clear();
    for (const auto* quirk : {"guess-403", "only-rule"}) {
        network.quirk(quirk);
    }
    daemon.restart();
    expectChanges(network, daemon);
}

TEST(Dialects, AForeignMemoryCostsOnlyASearchAndResetForgetsIt) {
    Network network(quirks({"only-rule", "only-root-element"}));
    Daemon daemon(network.keys() + softCard());
    expectChanges(network, daemon);
    for (const auto& entry : std::filesystem::directory_iterator(daemon.stateDir())) {
        if (entry.path().extension() == ".found") {
            std::ofstream(entry.path()) << "xcapd found 1\nidentity sip:stranger@example.org\nplus escaped\n"
                                           "write document pigeon\nselectors bare\netags strong\nend\n";
        }
    }
    daemon.restart();
    EXPECT_GT(requestsOfAChange(network, daemon, "+15555550123").size(), sixRequests.size());
    for (const auto& request : network.events("request")) {
        EXPECT_FALSE(contains(request.dump(), "stranger"));
    }
    daemon.restart();
    ASSERT_TRUE(succeeded(daemon.ctl({"reset"})));
    EXPECT_GT(requestsOfAChange(network, daemon, "+15555550124").size(), sixRequests.size());
}

TEST(Dialects, ABackupIsMadeAndRestoredThroughTheRootElement) {
    Network network(quirks({"only-root-element"}));
    const Daemon daemon(network.keys() + softCard());
    const Folder folder;
    const auto backup = folder.write("backup.xml", daemon.ctl({"backup"}).out);
    requestsOfAChange(network, daemon, "+15555550123");
    ASSERT_TRUE(succeeded(daemon.ctl({"restore", backup})));
    EXPECT_EQ(activeServices(network.document()), Words{});
}

TEST(Dialects, ANumberThatTheCardLacksIsAskedFor) {
    Network network(quirks({"number-identity=sip:+447700900123@ims.mnc001.mcc001.3gppnetwork.org"}));
    const Daemon daemon(network.keys() + softCard());
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "NotProvisioned", "xcapctl identities"));
    network.quirk("guess-403");
    for (const auto* typed : {"+44 7700 900-123", "0044 (0)7700 900123", "tel:+447700900123"}) {
        EXPECT_TRUE(failedWith(daemon.json({"status"}), "Forbidden", "xcapctl identities"));
        ASSERT_TRUE(succeeded(daemon.ctl({"identities", typed})));
        EXPECT_TRUE(failedWith(daemon.json({"identities", "07700 900123"}), "InvalidArgs", "country code"));
        EXPECT_TRUE(succeeded(daemon.ctl({"status"}))) << typed;
        ASSERT_TRUE(succeeded(daemon.ctl({"identities", "--clear"})));
    }
    EXPECT_TRUE(failedWith(daemon.json({"identities", "+15555550100", "--clear"}), "InvalidArgs", "--clear"));
    EXPECT_TRUE(failedWith(daemon.json({"identities", "--clear", "+447700900123"}), "InvalidArgs", "--clear"));
}

} // namespace
} // namespace harness::cards
