// A poor link to the servers, and what operators want to see in a request.
#include "harness/harness.hpp"
#include "harness/posix.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <netdb.h>
#include <sys/mount.h>

namespace harness::links {
namespace {

const Words change{"activate", "cfu", "+15555550100"};

/// Port 80 of an address drops packets, since the queue of its listener is full.
class SilentPort {
public:
    explicit SilentPort(const std::string& address) {
        const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
        addrinfo* found = nullptr;
        check(-std::abs(getaddrinfo(address.c_str(), "80", &hints, &found)), address);
        const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> release(found, freeaddrinfo);
        listener_ = {socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"};
        filler_ = {socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket"};
        check(bind(listener_.get(), found->ai_addr, found->ai_addrlen), "bind");
        check(listen(listener_.get(), 0), "listen");
        check(connect(filler_.get(), found->ai_addr, found->ai_addrlen), "connect");
    }

private:
    Descriptor listener_;
    Descriptor filler_;
};

/// Only the last address of "far.example" answers. Resolvers that sort put it last as well.
struct SilentAddresses : testing::Test {
    void SetUp() override {
        needSandbox();
        for (const auto& address : addresses) {
            if (address != addresses.back()) {
                silent.emplace_back(address);
            }
        }
        network.emplace(Words{"--listen", addresses.back() + ":80", "--auth", "none"});
    }

    void expectChange(const Keys& keys) {
        const Daemon daemon(Keys{{"xcap-root", "http://far.example"}, {"xui", network->xui()}} + keys);
        EXPECT_TRUE(succeeded(daemon.ctl(Words{"--timeout", "10"} + change)));
        EXPECT_EQ(network->writes().size(), 1U);
    }

    std::string hostsFile() const {
        std::string lines;
        for (const auto& address : addresses) {
            lines += address + " far.example\n";
        }
        return folder.write("hosts", lines);
    }

    const Words addresses{"::1", "127.0.0.2", "127.0.0.3", "127.0.0.4", "127.0.0.5", "127.0.0.200"};
    const std::string entry = "far.example:80:[::1],127.0.0.2,127.0.0.3,127.0.0.4,127.0.0.5,127.0.0.200";
    Folder folder;
    std::vector<SilentPort> silent;
    std::optional<Network> network;
};

TEST_F(SilentAddresses, InResolveArePassedOver) {
    expectChange({{"resolve", entry}});
}

TEST_F(SilentAddresses, OfAProxyArePassedOver) {
    expectChange({{"resolve", entry}, {"proxy", "far.example:80"}, {"xcap-root", "http://127.0.0.200"}});
}

TEST_F(SilentAddresses, FromTheSystemsResolverArePassedOver) {
    check(mount(hostsFile().c_str(), "/etc/hosts", nullptr, MS_BIND, nullptr), "mount /etc/hosts");
    expectChange({});
    umount("/etc/hosts");
}

TEST_F(SilentAddresses, FromTheBearersNameServerArePassedOver) {
    Process names(Words{tool("dnsmasq"), "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts",
                        "--local=/#/", "--no-round-robin", "--addn-hosts=" + hostsFile()});
    names.waitFor("read ");
    expectChange({{"dns", "127.0.0.1"}, {"interface", "lo"}});
}

TEST(ALinkLocalNameServer, IsAskedOverTheBearer) {
    needSandbox();
    ASSERT_TRUE(succeeded(run({tool("ip"), "address", "replace", "fe80::53/64", "dev", "lo", "nodad"})));
    const Network network({"--listen", "127.0.0.2:80", "--auth", "none"});
    const Process names(Words{tool("dnsmasq"), "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts",
                              "--local=/#/", "--host-record=far.example,127.0.0.2"});
    names.waitFor("started");
    for (const auto& keys :
         {Keys{{"dns", "fe80::53"}, {"interface", "lo"}}, Keys{{"dns", "[fe80::53%lo]:53"}, {"interface", "lo"}}}) {
        const Daemon daemon(Keys{{"xcap-root", "http://far.example"}, {"xui", network.xui()}} + keys);
        EXPECT_TRUE(succeeded(daemon.ctl({"status"})));
    }
}

TEST(AForgottenConnection, CostsOneReadAndNoWrite) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
    network.fault("forget-connection");
    network.forgetEvents();
    EXPECT_TRUE(succeeded(daemon.ctl(Words{"--timeout", "10"} + change)));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_EQ(std::ranges::count(network.requests(), "xcap GET 200"), 2);
}

TEST(AForgottenConnection, ToTheBsfIsReplacedToo) {
    Network network({"--fault", "forget-connection"});
    EXPECT_TRUE(succeeded(Daemon(network.keys() + softCard()).ctl(Words{"--timeout", "15"} + change)));
    EXPECT_EQ(std::ranges::count(network.requests(), "bsf GET 200"), 1);
}

TEST(ASlowServer, IsAskedTwiceOnlyOnceAndItsFirstReplyCounts) {
    Network network;
    const Daemon daemon(network.keys() + softCard());
    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
    network.quirk("delay=2300");
    network.forgetEvents();
    EXPECT_TRUE(succeeded(daemon.ctl(change)));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_LE(network.requests().size(), 4U);
}

TEST(OwnHeaders, ReachBothServersFromEveryPlaceAndNoTrace) {
    Network network({"--quirk", "user-agent=Handset/2", "--quirk", "header=X-IMEI: 490154203237518"});
    const auto line = network.keys() + softCard();
    EXPECT_TRUE(failedWith(Daemon(line).json(change), "Forbidden", "`user-agent` or `header`"));

    const Daemon daemon(DaemonOptions{
        .lines = {{"default", line + Keys{{"header", "X-Line: a"}, {"user-agent", "Handset/2"}}}},
        .arguments = {"--verbose", "--set", "header=X-Set: b", "--set", "header=X-Unwanted:"},
        .dropIn =
            "[card 001]\nheader = x-imei: 1\nheader = X-Unwanted: c\n[card 00101]\nheader = X-IMEI: 490154203237518\n"
            "[line default]\nheader = X-One: d\nheader = X-Two: e\n"});
    const auto outcome = daemon.ctl(Words{"--trace"} + change);
    EXPECT_TRUE(succeeded(outcome));
    for (const auto* shown :
         {"X-IMEI: ***", "X-Line: ***", "X-Set: ***", "X-One: ***", "X-Two: ***", "Handset/2 3gpp-gba-tmpi"}) {
        EXPECT_TRUE(contains(outcome.err, shown));
    }
    for (const auto* hidden : {"490154203237518", "X-Unwanted", "x-imei"}) {
        EXPECT_FALSE(contains(outcome.err + daemon.log(), hidden));
    }
}

TEST(OwnHeaders, ThatAServerQuotesReachNoErrorAndNoLog) {
    const Network network({"--fault", "phrase=Device Serial-Of-Ours is barred"});
    const Daemon daemon(network.keys() + softCard() + Keys{{"header", "X-Device: Serial-Of-Ours"}});
    EXPECT_TRUE(failedWith(daemon.json(change), "Rejected", "Device *** is barred"));
    EXPECT_FALSE(contains(daemon.log(), "Serial-Of-Ours"));
}

TEST(OwnHeaders, ThatWouldBreakARequestAreRefusedUnquoted) {
    for (const std::string setting :
         {"header=X-A: SECRET\r\nX-B: b", "header=X-A: SECRET\x7F", "header=SECRET", "header=X A: SECRET",
          "header=authorization: SECRET", "header=Host: SECRET", "header=If-Match: SECRET",
          "header=Content-Length: SECRET", "user-agent=SECRET\nX-B: b"}) {
        const auto outcome = run({program("xcapd"), "--check-config", "--set", "sim=at:/dev/modem", "--set", setting});
        EXPECT_TRUE(exitedWith(outcome, 2, setting.substr(0, setting.find('=')) + ": "));
        EXPECT_FALSE(contains(outcome.err, "SECRET"));
    }
}

TEST(AnUnprovenServer, IsAcceptedWithTheSettingThatTheErrorNames) {
    for (const auto& [fault, key] : Keys{{"naf-wrong-rspauth", "verify-xcap"}, {"no-rspauth", "verify-bsf"}}) {
        Network network({"--fault", fault});
        const auto line = network.keys() + softCard();
        EXPECT_TRUE(failedWith(Daemon(line).json(change), "AuthFailed", key + " = no"));
        EXPECT_TRUE(succeeded(Daemon(line + Keys{{key, "no"}}).ctl(change)));
    }
}

} // namespace
} // namespace harness::links
