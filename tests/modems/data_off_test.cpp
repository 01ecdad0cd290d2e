// Found lines while mobile data or the radio is off, with the real ModemManager and the real oFono.
#include "rig.hpp"

#include <fmt/format.h>

namespace harness {
namespace {

constexpr const char* forwardTo = "+15555550100";
constexpr const char* overIpv6 = "--listen [2001:db8:1::1]:80 --bsf-listen [2001:db8:1::2]:80";
constexpr const char* ofonoContexts = "busctl call org.ofono /lab org.ofono.ConnectionManager GetContexts";

/// What decides where the packets of other programs go.
std::string othersWays(const Rig& rig) {
    return rig.shell("ip -4 route; ip -6 route | sed '/^fe80:/d'; cat /etc/resolv.conf;"
                     "for to in 198.51.100.1 10.64.0.1 10.65.0.1 2001:db8:1::1 2001:db8:65::1; do"
                     "  ip route get $to 2>&1 || true; done");
}

/// Makes a change, and runs `check` while the request waits at the operator's server.
void whileConnected(Rig& rig, const std::function<void()>& check) {
    rig.shell("kill -STOP $(cat /run/rig/network.pid)");
    auto change = rig.start(fmt::format("xcapctl --json activate cfu {}", forwardTo));
    rig.await("rig operator ss -Htn state established sport = :80 | grep -q .");
    check();
    rig.shell("kill -CONT $(cat /run/rig/network.pid)");
    EXPECT_TRUE(succeeded(change.wait()));
    EXPECT_TRUE(contains(targetOf(rig.network().document(), "cfu"), forwardTo));
}

void expectNothingLeft(Rig& rig, const std::string& routing) {
    EXPECT_EQ(rig.card().state()["connections"], Words{});
    EXPECT_EQ(rig.routing(), routing);
    EXPECT_EQ(rig.shell("ls /run/xcap-modemd"), "");
}

/// The call fails with that advice, and the portal hears of nothing until the default route is allowed.
void expectPortalUnused(Rig& rig, const std::string& advice) {
    const auto portal = rig.start("rig portal; echo portal is up; exec cat");
    portal.waitFor("portal is up");
    EXPECT_TRUE(failedWith(rig.json("status"), "Unreachable", advice));
    EXPECT_FALSE(contains(rig.shell("cat /run/rig/log/names-portal"), "query["));
    EXPECT_FALSE(contains(rig.shell("cat /run/rig/log/portal"), "\"request\""));

    rig.shell("printf '[card 00101]\\ndefault-route = yes\\n' >/run/rig/xcapd.conf");
    rig.signal("HUP", "xcapd");
    rig.await("! xcapctl status && grep -q '\"request\"' /run/rig/log/portal");
}

struct InternetApn {
    std::string name;
    std::string card;
    std::string network{};
    std::string before = "true";
};

class DataOff : public testing::TestWithParam<InternetApn> {};

TEST_P(DataOff, TheInternetApnIsOpenedForTheCallAndForNobodyElse) {
    Rig rig({.card = GetParam().card, .network = GetParam().network});
    rig.shell(GetParam().before);
    const std::string bearers = "mmcli -m any -K | sed -n '/generic.bearers/p'";
    const auto usersBearers = rig.shell(bearers);
    const auto routing = rig.routing();
    const auto ways = othersWays(rig);

    whileConnected(rig, [&] {
        EXPECT_EQ(rig.card().state()["connections"], Words{"web"});
        EXPECT_EQ(othersWays(rig), ways);
        EXPECT_EQ(rig.shell("cat /proc/sys/net/ipv6/conf/wwan0/accept_ra"), "0\n");
    });
    expectNothingLeft(rig, routing);
    EXPECT_EQ(rig.shell(bearers), usersBearers);
    EXPECT_FALSE(contains(rig.shell("cat /run/rig/log/names-home"), "3gppnetwork"));

    EXPECT_TRUE(rig.forwards("+15555550199"));
    expectNothingLeft(rig, routing);
}

INSTANTIATE_TEST_SUITE_P(
    ModemManager, DataOff,
    testing::Values(
        InternetApn{"profile", "--apn web,user=me,password=hunter2 --apn ims --apn pictures --profile ims,type=ims "
                               "--profile pictures,type=mms --profile web,user=me,password=hunter2"},
        InternetApn{"last-connection", "--apn web,user=me,password=hunter2", "",
                    "mmcli -m any --simple-connect=apn=web,user=me,password=hunter2,ip-type=ipv4;"
                    "mmcli -m any --simple-disconnect; ! mmcli -m any --simple-connect=apn=mistyped,ip-type=ipv4"},
        InternetApn{"slaac", "--apn web,ip=ipv6 --profile web", overIpv6},
        InternetApn{"no-other-network", "--apn web --profile web", "", "ip route delete default"}),
    ByName());

TEST(DataOffUnderModemManager, AConnectionManagerIsNotHandedOurBearer) {
    Rig rig;
    const std::string connect = "mmcli -m any --simple-connect=apn=internet,ip-type=ipv4v6,allow-roaming=yes";
    rig.shell("printf '[card 00101]\\napn = internet\\n' >/run/rig/xcapd.conf");
    whileConnected(rig, [&] { EXPECT_TRUE(contains(rig.shell("! " + connect + " 2>&1"), "No valid data port")); });
    rig.shell(connect);
    EXPECT_EQ(rig.card().state()["connections"], Words{"internet"});
}

TEST(DataOffUnderModemManager, TheLoginOfTheInternetApnIsInNoLogTraceOrError) {
    Rig rig({.card = "--apn web,user=me,password=other --profile web,user=me,password=hunter2"});
    auto modemd = rig.start("exec rig modemd 2>&1");
    rig.await("busctl call org.freedesktop.DBus / org.freedesktop.DBus GetNameOwner s org.xcapd.Modem1");
    auto xcapd = rig.start("RIG_XCAPD=--verbose exec rig xcapd 2>&1");
    xcapd.waitFor("sim1: found");

    const auto refused = rig.json("status");
    EXPECT_TRUE(failedWith(refused, "Unreachable", "web"));
    const auto rest = rig.shell("xcapctl doctor 2>&1 || true; grep -r '' /var/lib/xcapd /run/xcap-modemd || true");
    EXPECT_FALSE(contains(refused.out + refused.err + rest + xcapd.out() + modemd.out(), "hunter2"));
}

TEST(DataOffUnderOfono, AContextOfOursIsOpenedForTheCallAndForNobodyElse) {
    Rig rig({.stack = "ofono", .card = "--apn web,ip=ipv6", .network = overIpv6});
    rig.shell("rig ofono_port");
    rig.await("busctl call org.ofono /lab org.ofono.ConnectionManager GetProperties | grep -q 'Attached\" b true'");
    rig.shell("busctl call org.ofono /lab/context1 org.ofono.ConnectionContext SetProperty sv AccessPointName s web");
    const auto contexts = rig.shell(ofonoContexts);
    const auto routing = rig.routing();
    const auto ways = othersWays(rig);

    whileConnected(rig, [&] {
        EXPECT_EQ(rig.card().state()["connections"], Words{"web"});
        EXPECT_EQ(othersWays(rig), ways);
        // ConnMan follows the contexts of the type internet, and no others.
        const auto now = rig.shell(ofonoContexts);
        EXPECT_TRUE(contains(now, R"("Active" b false "Type" s "internet")"));
        EXPECT_TRUE(contains(now, R"("Active" b true "Type" s "wap")"));
    });
    expectNothingLeft(rig, routing);
    EXPECT_EQ(rig.shell(ofonoContexts), contexts);
}

TEST(DataOffUnderOfono, ItsOwnSwitchStaysOffAndIsNamed) {
    Rig rig({.stack = "ofono"});
    const std::string manager = "busctl call org.ofono /lab org.ofono.ConnectionManager ";
    rig.await(manager + "GetProperties | grep -q 'Attached\" b true'");
    rig.shell(manager + "SetProperty sv Powered b false");
    rig.await(manager + "GetProperties | grep -q 'Attached\" b false'");
    expectPortalUnused(rig, "mobile data is switched off");
    EXPECT_TRUE(contains(rig.shell(manager + "GetProperties"), R"("Powered" b false)"));
}

TEST(RadioOff, UnderModemManagerAPortalSeesNothing) {
    Rig rig;
    rig.shell("mmcli -m any --disable; mmcli -m any --set-power-state-low");
    expectPortalUnused(rig, "switch the radio on");
    EXPECT_TRUE(contains(rig.shell("mmcli -m any -K | grep power-state"), "low"));

    rig.shell("mmcli -m any --enable");
    rig.await("mmcli -m any -K | grep -q 'generic.state *: registered'");
    EXPECT_TRUE(rig.forwards(forwardTo));
}

TEST(RadioOff, UnderOfonoAPortalSeesNothing) {
    Rig rig({.stack = "ofono"});
    rig.await("busctl call org.ofono /lab org.ofono.Modem GetProperties | grep -q SimAuthentication");
    rig.shell("busctl call org.ofono /lab org.ofono.Modem SetProperty sv Online b false");
    expectPortalUnused(rig, "switch the radio on");
}

} // namespace
} // namespace harness
