#include "link/link.hpp"
#include "own_network.hpp"
#include "slot.hpp"

#include <csignal>
#include <netdb.h>
#include <sys/socket.h>

namespace modemd::net {
namespace {

class ModemdLink : public OwnNetwork {
protected:
    using Method = IpConfig::Method;

    /// Whether the server's refusal of a TCP connection comes back through wwan0.
    static bool answers(const char* server) {
        const addrinfo hints{.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
        addrinfo* found = nullptr;
        if (getaddrinfo(server, "80", &hints, &found) != 0) {
            throw std::invalid_argument(server);
        }
        const Owned<addrinfo, freeaddrinfo> address(found);
        const xcapclient::Descriptor probe(socket(address->ai_family, SOCK_STREAM, 0));
        const timeval patience{.tv_sec = 20};
        setsockopt(probe.get(), SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
        setsockopt(probe.get(), SOL_SOCKET, SO_BINDTODEVICE, "wwan0", 5);
        return connect(probe.get(), address->ai_addr, address->ai_addrlen) != 0 && errno == ECONNREFUSED;
    }

    static std::string mainTable() { return shell("ip route; ip -6 route | grep -v ^fe80:: || :"); }

    static std::string failureOf(const LinkConfig& config) {
        try {
            Link::configure(config);
        } catch (const Failure& failure) {
            return failure.kind() == Failure::Kind::Unavailable ? failure.what() : "another kind";
        }
        return "none";
    }

    /// Without its destructor, as after kill -9.
    void abandon() {
        EXPECT_EXIT(Link::configure(dual) && raise(SIGKILL), testing::KilledBySignal(SIGKILL), "");
        EXPECT_TRUE(answers("198.51.100.1"));
    }

    LinkConfig dual{"wwan0",
                    {Method::Static, Address::parse("10.65.0.2"), Address::parse("10.65.0.1"), {"198.51.100.53"}, 1430},
                    {Method::Static, Address::parse("2001:db8:65::2"), Address::parse("2001:db8:65::1"), {"::", ""}}};
};

TEST_F(ModemdLink, ServesOnlyBoundSocketsAndPutsEverythingBack) {
    const auto before = everything();
    const auto routes = mainTable();
    auto link = Link::configure(dual);
    EXPECT_TRUE(answers("198.51.100.1"));
    EXPECT_TRUE(answers("2001:db8:1::1"));
    EXPECT_EQ(link->nameServers(), std::vector<std::string>{"198.51.100.53"});
    EXPECT_EQ(findInterface("wwan0")->mtu, 1430);
    EXPECT_EQ(mainTable(), routes);
    EXPECT_EQ(shell("ip route get 10.65.0.1 | grep -o 'dev [a-z0-9]*'"), "dev wlan0\n");
    link.reset();
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdLink, TakesAddressRouterAndNameServerFromAnAdvertisementButNoRoute) {
    const auto before = everything();
    const auto routes = mainTable();
    // dnsmasq returns once it listens.
    shell("nsenter --net=/run/operator dnsmasq --conf-file=/dev/null --port=0 --leasefile-ro --pid-file=/run/pid "
          "--log-facility=/run/log --enable-ra --dhcp-range=2001:db8:65::,ra-only "
          "'--dhcp-option=option6:dns-server,[2001:db8:1::53]'");
    std::unique_ptr<Link> link;
    EXPECT_NO_THROW(
        link = Link::configure({"wwan0", {Method::Automatic}, {Method::Automatic, Address::parse("fe80::7")}}));
    shell("kill $(cat /run/pid)");
    ASSERT_TRUE(link);
    EXPECT_TRUE(answers("2001:db8:1::1"));
    EXPECT_EQ(link->nameServers(), std::vector<std::string>{"2001:db8:1::53"});
    EXPECT_EQ(mainTable(), routes);
    link.reset();
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdLink, NeedsNoGatewayOnRawIp) {
    shell("ip link set wwan0 arp off");
    dual.ipv4.gateway.reset();
    dual.ipv6.gateway.reset();
    const auto link = Link::configure(dual);
    EXPECT_EQ(shell("ip route get 198.51.100.1 oif wwan0 | grep -oE 'via|src [0-9.]+'"), "src 10.65.0.2\n");
    EXPECT_EQ(shell("ip route get 2001:db8:1::1 oif wwan0 | grep -oE 'via|src [0-9a-f:]+'"), "src 2001:db8:65::2\n");
}

TEST_F(ModemdLink, NamesDhcpPppAndAMissingInterface) {
    const auto before = everything();
    EXPECT_NE(failureOf({"wwan0", {Method::Automatic}}).find("DHCP"), std::string::npos);
    EXPECT_NE(failureOf({"ttyUSB0", {Method::Ppp}}).find("PPP"), std::string::npos);
    EXPECT_NE(failureOf({"wwan9", dual.ipv4}).find("\"wwan9\""), std::string::npos);
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdLink, RemovesWhatAKilledInstanceHasLeft) {
    const auto before = everything();
    abandon();
    removeLeftovers();
    EXPECT_EQ(everything(), before);
}

TEST_F(ModemdLink, LeavesAnInterfaceThatIsSomebodyElsesByNow) {
    const auto rules = shell("ip rule; ip -6 rule");
    abandon();
    shell("ip address add 10.65.0.2/24 dev wwan0; ip route add default via 10.65.0.1 metric 700");
    const auto routes = mainTable();
    removeLeftovers();
    EXPECT_EQ(mainTable(), routes);
    EXPECT_EQ(shell("ip -oneline address show wwan0 scope global | awk '{print $4}'"), "10.65.0.2/24\n");
    EXPECT_EQ(shell("ip rule; ip -6 rule"), rules);
}

TEST_F(ModemdLink, MakesTheUsersConnectionUsableBesideWifi) {
    shell("ip link set wwan0 addrgenmode none; ip link set wwan0 up; ip address add 10.65.0.2/24 dev wwan0");
    const auto routes = mainTable();
    auto link = Link::borrow(dual);
    EXPECT_TRUE(answers("198.51.100.1"));
    EXPECT_EQ(mainTable(), routes);
    link.reset();
    EXPECT_EQ(shell("cat /proc/sys/net/ipv4/conf/wwan0/rp_filter; ip rule | wc -l"), "0\n3\n");

    shell("ip route add default via 10.65.0.1 metric 700");
    link = Link::borrow(dual);
    EXPECT_TRUE(answers("198.51.100.1"));
    EXPECT_EQ(shell("ip rule | wc -l"), "3\n");
}

} // namespace
} // namespace modemd::net
