// Calls whose bearer or modem goes while they wait for the server, with the real ModemManager and oFono.
#include "rig.hpp"

namespace harness {
namespace {

constexpr const char* patientChange = "xcapctl --json --timeout 120 activate cfu +15555550100";
/// As NetworkManager does before it connects.
constexpr const char* disconnectAll = "mmcli -m any --simple-disconnect";

/// Sooner than any wait of the call would end by itself.
Outcome promptEndOf(Process& caller) {
    const auto start = std::chrono::steady_clock::now();
    auto outcome = caller.wait();
    EXPECT_LT(std::chrono::steady_clock::now() - start, std::chrono::seconds(20));
    return outcome;
}

void awaitWrite(Rig& rig) {
    rig.network().waitForEvent("request", [](const Json& event) { return event["method"] == "PUT"; });
}

void awaitConnection(const Rig& rig) {
    rig.await("rig operator ss -Htn state established sport = :80 | grep -q .");
}

TEST(LostModem, AfterAWriteIsUnconfirmedAtOnce) {
    Rig rig({.card = "--apn xcap", .network = "--fault stall-after"});
    auto caller = rig.start(patientChange);
    awaitWrite(rig);
    rig.card().command("unplug");
    rig.shell("rig report remove");
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unconfirmed", "was lost"));
}

TEST(LostBearer, AfterAWriteIsUnconfirmedAtOnce) {
    Rig rig({.card = "--apn xcap", .network = "--fault stall-after"});
    const auto before = rig.routing();
    auto caller = rig.start(patientChange);
    awaitWrite(rig);
    rig.shell(disconnectAll);
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unconfirmed", "was lost"));
    EXPECT_EQ(rig.routing(), before);
}

TEST(LostBearer, BeforeAWriteEndsTheCallAndLeavesThePortToInternetData) {
    Rig rig({.card = "--apn xcap --apn internet"});
    const auto before = rig.routing();
    rig.shell("kill -STOP $(cat /run/rig/network.pid)");
    auto caller = rig.start(patientChange);
    awaitConnection(rig);
    rig.shell(disconnectAll);
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unreachable", "was lost"));
    EXPECT_EQ(rig.routing(), before);
    EXPECT_EQ(rig.card().state()["connections"], Words{});

    rig.shell("kill -CONT $(cat /run/rig/network.pid); rig internet");
    EXPECT_TRUE(rig.forwards("+15555550101"));
}

/// Over IPv6 the kernel would go on sending for a closed socket, from the old address, once the port has a route again.
TEST(LostBearer, LeavesNoConnectionThatCouldSendOverTheNextOne) {
    Rig rig({.card = "--apn xcap,ip=ipv6",
             .network = "--listen [2001:db8:1::1]:80 --bsf-listen [2001:db8:1::2]:80 --fault stall-after"});
    auto caller = rig.start(patientChange);
    awaitWrite(rig);
    rig.shell(disconnectAll);
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unconfirmed", "was lost"));
    EXPECT_EQ(rig.shell("ss -Htn exclude time-wait exclude fin-wait-2"), "");
}

TEST(LostBearer, WhosePortInternetDataHasByNowLeavesTheInterfaceUp) {
    Rig rig({.card = "--apn xcap --apn internet"});
    rig.shell("kill -STOP $(cat /run/rig/network.pid)");
    auto caller = rig.start(patientChange);
    awaitConnection(rig);
    rig.signal("STOP", "xcap-modemd");
    rig.shell(disconnectAll);
    rig.shell("mmcli -m any --simple-connect=apn=internet,ip-type=ipv4");
    rig.signal("CONT", "xcap-modemd");
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unreachable", "was lost"));
    EXPECT_TRUE(contains(rig.shell("ip link show up"), "wwan0"));
    EXPECT_EQ(rig.shell("ip -4 address show wwan0"), "");
    EXPECT_EQ(rig.card().state()["connections"], Words{"internet"});
}

TEST(LostBearer, UnderOfonoIsNoticedToo) {
    Rig rig({.stack = "ofono",
             .card = "--apn xcap,ip=ipv6",
             .network = "--listen [2001:db8:1::1]:80 --bsf-listen [2001:db8:1::2]:80 --fault stall-after"});
    const std::string manager = "busctl call org.ofono /lab org.ofono.ConnectionManager ";
    rig.shell("rig ofono_port");
    rig.await(manager + "GetProperties | grep -q 'Attached\" b true'");
    auto caller = rig.start(patientChange);
    awaitWrite(rig);
    rig.shell(manager + "DeactivateAll");
    EXPECT_TRUE(failedWith(promptEndOf(caller), "Unconfirmed", "was lost"));
    EXPECT_FALSE(contains(rig.shell(manager + "GetContexts"), "xcap-modemd"));
}

} // namespace
} // namespace harness
