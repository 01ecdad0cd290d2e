// Lines that are found, with the real ModemManager and mbim-proxy and an empty configuration.
#include "rig.hpp"

namespace harness {
namespace {

constexpr const char* firstNumber = "+15555550100";
constexpr const char* secondNumber = "+15555550199";
constexpr const char* noLine = "[ \"$(xcapctl --json lines)\" = '{}' ]";
constexpr const char* aLine = "xcapctl --json lines | grep -q sim1";

/// The APNs that the modem has connected or been refused, in order, as "xcap" or "hos refused".
Words connects(Rig& rig) {
    Words seen;
    std::istringstream lines(rig.card().process().out());
    for (std::string line; std::getline(lines, line);) {
        if (const auto event = Json::parse(line); event["event"] == "connect") {
            seen.push_back(event["apn"].text());
        } else if (event["event"] == "connect-refused") {
            seen.push_back(event["apn"].text() + " refused");
        }
    }
    seen.erase(std::unique(seen.begin(), seen.end()), seen.end());
    return seen;
}

TEST(ModemManager, AChangeUsesInternetDataAndLeavesItAsItIs) {
    Rig rig;
    rig.shell("rig internet");
    const auto before = rig.routing();

    EXPECT_TRUE(rig.forwards(firstNumber));
    EXPECT_EQ(rig.network().requests(),
              (Words{"xcap GET 401", "bsf GET 401", "bsf GET 200", "xcap GET 200", "xcap PUT 200", "xcap GET 200"}));
    EXPECT_EQ(rig.routing(), before);
    EXPECT_EQ(connects(rig), Words{"internet"});
    EXPECT_EQ(rig.card().events("disconnect").size(), 0U);
    EXPECT_EQ(rig.card().state()["open-channels"], 0);
    EXPECT_FALSE(contains(rig.shell("cat /run/rig/log/names-home"), "3gppnetwork"));

    const auto line = rig.json("lines").json()["sim1"];
    EXPECT_EQ(line["Modem"], "/org/freedesktop/ModemManager1/Modem/0");
    EXPECT_EQ(line["Operator"], "00101");
    const auto doctor = rig.shell("xcapctl doctor | tr -s ' \\n' ' '");
    for (const auto* part : {"ModemManager", "/dev/cdc-wdm0", "slot 1", "wwan0", "internet"}) {
        EXPECT_TRUE(contains(doctor, part));
    }
}

TEST(ModemManager, WhatInternetDataWasLentIsTakenBack) {
    Rig rig;
    const std::string filter = "/proc/sys/net/ipv4/conf/wwan0/rp_filter";
    rig.shell("rig internet; ip route delete default dev wwan0; echo 1 >" + filter);
    const auto before = rig.routing();

    EXPECT_TRUE(rig.forwards(firstNumber));
    EXPECT_NE(rig.routing(), before);
    rig.shell("xcapctl reset");
    rig.await("grep -qx 1 " + filter);
    EXPECT_EQ(rig.routing(), before);
    EXPECT_EQ(rig.card().state()["connections"], Words{"internet"});
}

struct OwnApn {
    std::string name;
    std::string card;
    Words connects;
    std::string network{};
};

class ApnOfItsOwn : public testing::TestWithParam<OwnApn> {};

TEST_P(ApnOfItsOwn, IsFoundAndGivenBackAndRemembered) {
    Rig rig({.card = GetParam().card, .network = GetParam().network});
    const auto before = rig.routing();

    EXPECT_TRUE(rig.forwards(firstNumber));
    EXPECT_EQ(connects(rig), GetParam().connects);
    rig.card().waitForEvent("disconnect");
    EXPECT_EQ(rig.routing(), before);
    rig.await("[ $(mmcli -m any -K | grep -c 'bearers.value') = 0 ]");

    rig.signal("TERM", "xcapd");
    rig.await("! pidof xcapd");
    rig.card().forgetEvents();
    EXPECT_TRUE(rig.forwards(secondNumber));
    EXPECT_EQ(rig.card().events("connect-refused").size(), 0U);
    EXPECT_EQ(rig.card().events("connect").size(), 1U);
}

INSTANTIATE_TEST_SUITE_P(
    ModemManager, ApnOfItsOwn,
    testing::Values(
        OwnApn{"xcap", "--apn xcap", {"xcap"}}, OwnApn{"hos", "--apn hos", {"xcap refused", "hos"}},
        OwnApn{"profile", "--apn hos,user=me,password=secret --profile hos,user=me,password=secret", {"hos"}},
        OwnApn{"elsewhere",
               "--apn hos",
               {"xcap refused", "hos"},
               "--listen 198.51.100.1:8080 --root /Service --bsf-listen 198.51.100.2:10080"},
        OwnApn{"slaac", "--apn xcap,ip=ipv6", {"xcap"}, "--listen [2001:db8:1::1]:80 --bsf-listen [2001:db8:1::2]:80"}),
    ByName());

TEST(ModemManager, AnApnThatCannotRunBesideInternetDataSaysSo) {
    Rig rig({.card = "--apn internet,dns=198.51.100.54 --apn xcap"});
    rig.shell("rig internet");
    const auto before = rig.routing();

    EXPECT_TRUE(failedWith(rig.json("status"), "Unreachable", "switch mobile data off"));
    EXPECT_EQ(rig.card().state()["connections"], Words{"internet"});
    EXPECT_EQ(rig.routing(), before);
    EXPECT_FALSE(contains(rig.shell("cat /run/rig/log/names-home"), "3gppnetwork"));

    rig.shell("mmcli -m any --simple-disconnect; ip address flush dev wwan0");
    EXPECT_TRUE(rig.forwards(firstNumber));
}

TEST(ModemManager, AnAddressThatNeedsDhcpIsNamed) {
    Rig rig({.card = "--apn xcap,ip=dhcp --apn internet,ip=dhcp"});
    EXPECT_TRUE(failedWith(rig.json("status"), "Unreachable", "DHCP"));
    EXPECT_EQ(rig.card().state()["connections"], Words{});
}

TEST(ModemManager, NoBearerIsOpenedWhileRoamingUnlessTheApnIsSet) {
    Rig rig({.card = "--apn xcap --quirk roaming"});
    EXPECT_TRUE(failedWith(rig.json("status"), "Unreachable", "roaming"));
    EXPECT_EQ(connects(rig), Words{});

    rig.shell("printf '[card 00101]\\napn = xcap\\n' >/run/rig/xcapd.conf");
    rig.signal("HUP", "xcapd");
    rig.await("xcapctl status");
    EXPECT_EQ(connects(rig), Words{"xcap"});
}

TEST(ModemManager, ACallThatRunsOutOfTimeLeavesItsProgress) {
    Rig rig({.card = "--apn hos --fault hold-connect=hos"});
    rig.await(aLine);
    EXPECT_FALSE(succeeded(rig.json("--timeout 6 status")));
    rig.card().command("release");
    EXPECT_TRUE(rig.forwards(firstNumber));
    EXPECT_EQ(connects(rig), (Words{"xcap refused", "hos"}));
}

TEST(ModemManager, KillingTheCompanionLeavesNoBearerOrRoute) {
    Rig rig({.card = "--apn xcap", .network = "--fault trickle"});
    const auto before = rig.routing();
    auto caller = rig.start("xcapctl --timeout 10 status");
    rig.await("grep -q xcap.ims /run/rig/log/names-operator");
    EXPECT_NE(rig.routing(), before);
    EXPECT_TRUE(contains(rig.shell("ip route get 198.51.100.1; ip route get 10.65.0.1"), "wlan0"));
    EXPECT_FALSE(contains(rig.shell("ip route get 198.51.100.1; ip route get 10.65.0.1"), "wwan0"));

    rig.signal("KILL", "xcap-modemd");
    rig.card().waitForEvent("disconnect");
    caller.wait();
    EXPECT_EQ(rig.routing(), before);
    rig.network().clear();
    rig.await(aLine);
    EXPECT_TRUE(rig.forwards(firstNumber));
}

TEST(ModemManager, ASwapClearsTheOldSubscribersServices) {
    Rig rig({.card = "--apn xcap"});
    const std::string services =
        "busctl get-property org.xcapd.Xcap1 /org/xcapd/Xcap1/line/sim1 org.xcapd.Xcap1.Line Services";
    ASSERT_TRUE(rig.forwards(firstNumber));
    EXPECT_TRUE(contains(rig.shell(services), "cfu"));

    rig.shell("echo 'imsi = 001019999999999' >/run/rig/other");
    rig.card().command("remove");
    rig.card().command("insert /run/rig/other");
    rig.await(services + " | grep -v cfu");
    rig.await("mmcli -m any --enable && mmcli -m any -K | grep -q 'generic.state *: registered'");
    rig.await("mmcli -i any -K | grep -q 001019999999999");
    rig.await(aLine);

    // This operator does not know the new card.
    rig.network().forgetEvents();
    EXPECT_FALSE(succeeded(rig.json("activate cfu +15555550199")));
    const auto requests = rig.network().events("request");
    ASSERT_FALSE(requests.empty());
    EXPECT_TRUE(contains(requests[0]["target"].text(), "001019999999999"));
    EXPECT_TRUE(contains(targetOf(rig.network().document(), "cfu"), firstNumber));
}

TEST(ModemManager, TheLineGoesWithItsModemAndComesBackUnderItsName) {
    Rig rig({.card = "--apn xcap"});
    ASSERT_TRUE(rig.forwards(firstNumber));

    rig.card().command("unplug");
    rig.shell("rig report remove");
    rig.await(noLine);
    EXPECT_TRUE(contains(rig.json("status").json()["error"]["message"].text(), "ModemManager has no modem"));

    rig.card().command("plug");
    rig.shell("rig plug");
    rig.await(aLine);
    EXPECT_TRUE(rig.forwards(secondNumber, "--line sim1"));
}

TEST(ModemManager, TheLineFollowsItsRestart) {
    Rig rig({.card = "--apn xcap"});
    ASSERT_TRUE(rig.forwards(firstNumber));

    rig.signal("KILL", "ModemManager");
    rig.await(noLine);
    EXPECT_TRUE(contains(rig.json("status").json()["error"]["message"].text(), "ModemManager is not running"));

    const auto again = rig.start("rig modemmanager");
    rig.shell("rig plug");
    rig.await(aLine);
    EXPECT_TRUE(rig.forwards(secondNumber, "--line sim1"));
}

TEST(ModemManager, ALockedCardWorksOnceItHasThePin) {
    Rig rig({.stack = "mbim-alone", .card = "--apn xcap --quirk pin"});
    const auto polkit = rig.start("rig polkitd");
    const auto manager = rig.start("rig modemmanager");
    rig.shell("rig await rig report add; rig await mmcli -m any");
    EXPECT_TRUE(contains(rig.json("status").json()["error"]["message"].text(), "mmcli --sim any --pin"));
    EXPECT_EQ(rig.json("lines").json()["sim1"]["State"], "sim-locked");

    rig.shell("mmcli --sim any --pin 1234; rig await mmcli -m any --enable");
    EXPECT_TRUE(rig.forwards(firstNumber));
    EXPECT_EQ(rig.card().state()["pin-verifications"], 1);
}

TEST(ModemManager, AModemThatIsOffStaysOff) {
    Rig rig({.card = "--apn xcap"});
    rig.shell("mmcli -m any --disable");
    EXPECT_FALSE(succeeded(rig.json("status")));
    EXPECT_TRUE(contains(rig.shell("mmcli -m any -K | grep 'generic.state '"), "disabled"));
}

TEST(ModemManager, AModemWithNoWayToTheCardStillHasItsLine) {
    Rig rig({.card = "--fault no-uicc-service"});
    EXPECT_TRUE(failedWith(rig.json("status"), "SimError", "sim = at:"));
    EXPECT_EQ(rig.json("lines").json().keys(), Words{"sim1"});
}

TEST(ModemManager, NoOtherUserReachesTheCard) {
    const Rig rig;
    const std::string call = " busctl call org.xcapd.Modem1 /org/xcapd/Modem1 org.xcapd.Modem1 ListSlots 2>&1";
    EXPECT_TRUE(contains(rig.shell("rig as xcapd" + call), "cdc-wdm0"));
    EXPECT_TRUE(contains(rig.shell("! rig as stranger" + call), "Access denied"));
}

} // namespace
} // namespace harness
