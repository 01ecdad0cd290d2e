// The real qmi-proxy and mbim-proxy with no modem manager, and the real oFono.
#include "rig.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

struct Proxy {
    std::string name;
    long firstCommands;
};

class ProxyAlone : public testing::TestWithParam<Proxy> {
protected:
    ProxyAlone() {
        rig.shell(
            fmt::format("rig address; printf '%s\\n' '[line gateway]' 'sim = {}:/dev/cdc-wdm0' 'interface = wwan0' "
                        "'dns = 198.51.100.53' >/run/rig/xcapd.conf",
                        GetParam().name));
    }

    /// Of QMI, a client is kept for as long as the line is.
    void expectNoLeak() {
        EXPECT_EQ(rig.card().state()["open-channels"], 0);
        rig.signal("TERM", "xcap-modemd");
        rig.await("! pidof xcap-modemd");
        EXPECT_EQ(rig.card().events("client-allocated").size(), rig.card().events("client-released").size());
    }

    Rig rig{{.stack = GetParam().name + "-alone"}};
};

TEST_P(ProxyAlone, MakesAChange) {
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.card().state()["authentications"], 1);
    EXPECT_TRUE(contains(rig.shell("pidof " + GetParam().name + "-proxy"), "\n"));
    expectNoLeak();
}

TEST_P(ProxyAlone, SendsFewCommandsAndNoticesAnotherSubscriberOnTheSameCard) {
    const auto commands = [this] { return rig.card().state()["commands"].number(); };
    rig.card().quirk("cached-imsi");
    ASSERT_TRUE(rig.forwards("+15555550100"));
    const auto first = commands();
    EXPECT_EQ(first, GetParam().firstCommands);
    ASSERT_TRUE(rig.forwards("+15555550101"));
    EXPECT_EQ(commands() - first, 3) << "open, read and close";

    rig.shell("echo imsi = 001019876543210 >/run/rig/stranger");
    rig.card().command("switch /run/rig/stranger");
    rig.network().forgetEvents();
    EXPECT_NE(rig.json("status").code, 0);
    ASSERT_FALSE(rig.network().events("request").empty());
    for (const auto& request : rig.network().events("request")) {
        EXPECT_FALSE(contains(request.dump(), subscriber::imsi));
    }
    expectNoLeak();
}

TEST_P(ProxyAlone, GoesOnWhenTheProxyHasEnded) {
    ASSERT_TRUE(rig.forwards("+15555550100"));
    rig.signal("KILL", GetParam().name + "-proxy");
    EXPECT_TRUE(rig.forwards("+15555550101"));
    expectNoLeak();
}

TEST_P(ProxyAlone, NonsenseFailsOneCallAndLeaksNothing) {
    for (const std::string fault : {"garbage", "malformed", "truncated", "no-free-channel"}) {
        SCOPED_TRACE(fault);
        rig.card().fault(fault + (fault == "no-free-channel" ? "" : "=1"));
        EXPECT_TRUE(failedWith(rig.json("--timeout 2 status"), "SimError"));
        rig.card().clear();
        rig.await("xcapctl status");
    }
    expectNoLeak();
}

TEST_P(ProxyAlone, AModemThatVanishesAndComesBackWorksAgain) {
    ASSERT_TRUE(rig.forwards("+15555550100"));
    rig.card().command("unplug");
    EXPECT_TRUE(failedWith(rig.json("status"), "SimError", "/dev/cdc-wdm0"));
    rig.card().command("plug");
    EXPECT_TRUE(rig.forwards("+15555550199"));
}

TEST_P(ProxyAlone, AModemThatHangsHoldsUpNoOtherLine) {
    auto other = rig.start(fmt::format("rig device {0} 1; exec xcapsim card --{0} /dev/cdc-wdm1", GetParam().name));
    other.waitFor("/dev/cdc-wdm1");
    rig.shell("sed 's/gateway/other/; s/wdm0/wdm1/' /run/rig/xcapd.conf >/run/rig/more; cat /run/rig/more "
              ">>/run/rig/xcapd.conf");
    ASSERT_TRUE(rig.forwards("+15555550100", "--line gateway"));

    rig.card().fault("silent");
    auto stuck = rig.start("xcapctl --json --line gateway --timeout 6 status");
    EXPECT_TRUE(succeeded(rig.json("--line other status")));
    EXPECT_TRUE(stuck.running());
    EXPECT_TRUE(failedWith(stuck.wait(), "SimError"));
}

INSTANTIATE_TEST_SUITE_P(Gateway, ProxyAlone, testing::Values(Proxy{"qmi", 17}, Proxy{"mbim", 16}), ByName());

TEST(QmiModem, ThatHasForgottenOurClientIsAskedForANewOneAndForItsSlot) {
    Rig rig({.stack = "qmi-alone", .card = "--quirk slot-2"});
    rig.shell("rig address; printf '%s\\n' '[line gateway]' 'sim = qmi:/dev/cdc-wdm0' 'interface = wwan0' "
              "'dns = 198.51.100.53' >/run/rig/xcapd.conf");
    ASSERT_TRUE(rig.forwards("+15555550100"));
    rig.shell("qmicli --device-open-proxy --device /dev/cdc-wdm0 --device-open-sync --uim-noop");
    EXPECT_TRUE(rig.forwards("+15555550101"));
    EXPECT_EQ(rig.card().state()["open-channels"], 0);
}

TEST(UnderModemManager, TheProfilesAreListedAgainOnlyWhenTheyHaveChanged) {
    Rig rig;
    rig.shell("rig internet");
    // With `apn`, each call needs the profiles for a login.
    rig.shell(R"(printf '[card 001]\napn = internet\n' >>/run/rig/xcapd.conf)");
    const auto commandsOfAQuery = [&rig] {
        const auto before = rig.card().state()["commands"].number();
        EXPECT_TRUE(succeeded(rig.json("status")));
        return rig.card().state()["commands"].number() - before;
    };
    commandsOfAQuery();
    // ModemManager polls the modem now and then.
    EXPECT_EQ(std::min(commandsOfAQuery(), commandsOfAQuery()), 3) << "open, read and close";
    rig.shell(fmt::format("busctl emit {} org.freedesktop.ModemManager1.Modem.Modem3gpp.ProfileManager Updated",
                          rig.json("lines").json()["sim1"]["Modem"].text()));
    EXPECT_GE(commandsOfAQuery(), 4);
}

TEST(Ofono, MakesAChangeWithNothingConfigured) {
    Rig rig({.stack = "ofono",
             .card = "--apn xcap,ip=ipv6",
             .network = "--listen [2001:db8:1::1]:80 --bsf-listen [2001:db8:1::2]:80"});
    rig.shell("rig ofono_port");
    rig.await("busctl call org.ofono /lab org.ofono.ConnectionManager GetProperties | grep -q 'Attached\" b true'");
    EXPECT_TRUE(rig.forwards("+15555550100"));
    EXPECT_EQ(rig.card().state()["authentications"], 1);
    EXPECT_EQ(rig.json("lines").json()["sim1"]["Modem"], "/lab");
    EXPECT_TRUE(contains(rig.shell("xcapctl doctor"), "oFono"));

    rig.signal("TERM", "ofonod");
    rig.await("[ \"$(xcapctl --json lines)\" = '{}' ]");
}

TEST(NoModem, ACallSaysWhatWasLookedFor) {
    const Rig rig({.stack = "none"});
    EXPECT_EQ(rig.json("lines").out, "{}\n");
    const auto message = rig.json("status").json()["error"]["message"].text();
    EXPECT_TRUE(contains(message, "ModemManager"));
    EXPECT_TRUE(contains(message, "oFono"));
}

} // namespace
} // namespace harness
