// The XCAP bearer: the operator's servers are in another network namespace, behind a veth pair. Only its name server
// knows them, and the routing table sends their addresses elsewhere, so only a bound socket gets there.
#include "harness/harness.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fstream>
#include <sched.h>
#include <systemd/sd-bus.h>
#include <xcapclient/agent.hpp>
#include <xcapclient/client.hpp>

namespace harness::bearers {
namespace {

struct Family {
    std::string xcap;
    std::string bsf;
    std::string dns;
    std::string ours;
    std::string oursLater;
    std::string subnet;
    std::string flag; ///< an IPv6 address is usable at once only without duplicate detection

    [[nodiscard]] std::string at(const std::string& address) const {
        return fmt::format(fmt::runtime(flag.empty() ? "{}:80" : "[{}]:80"), address);
    }
    [[nodiscard]] std::string add(const std::string& address, const std::string& device) const {
        return fmt::format("address add {}{} dev {} {}\n", address, subnet.substr(subnet.find('/')), device, flag);
    }
};

const Family ipv4{"192.0.2.1", "192.0.2.2", "192.0.2.53", "192.0.2.100", "192.0.2.101", "192.0.2.0/24", ""};
const Family ipv6{"2001:db8::1",   "2001:db8::2",   "2001:db8::53", "2001:db8::100",
                  "2001:db8::101", "2001:db8::/64", "nodad"};
const std::string xcapName = "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org";

void ip(const std::string& commands) {
    ASSERT_TRUE(succeeded(run({tool("ip"), "-batch", "-"}, {}, commands)));
}

/// The operator's side, and our interface "ut0" to it.
class Operator {
public:
    explicit Operator(const Family& family) {
        needSandbox();
        const auto dnsmasq = tool("dnsmasq");
        tool("ip");
        home_ = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
        if (unshare(CLONE_NEWNET) != 0) {
            skip("this system does not let the test make a second network namespace");
        }
        // Programs stay in the namespace in which they were started.
        ip(fmt::format("link add name core type veth peer name ut0 netns /proc/{}/fd/{}\nlink set core up\n"
                       "link set lo up\n",
                       getpid(), home_) +
           family.add(family.xcap, "core") + family.add(family.bsf, "core") + family.add(family.dns, "core"));
        network.emplace(Words{"--listen", family.at(family.xcap), "--bsf-listen", family.at(family.bsf)});
        names.emplace(Words{dnsmasq, "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts",
                            "--log-queries", "--local=/#/",
                            "--host-record=" + xcapName + ",proxy.example," + family.xcap,
                            "--host-record=bsf.mnc001.mcc001.pub.3gppnetwork.org," + family.bsf});
        names->waitFor("started");
        EXPECT_EQ(setns(home_, CLONE_NEWNET), 0);

        for (const auto* device : {"all", "ut0"}) {
            std::ofstream(fmt::format("/proc/sys/net/ipv4/conf/{}/rp_filter", device)) << 0;
        }
        ip("link add name other type veth peer name nowhere\nlink set other up\nlink set nowhere up\nlink set ut0 "
           "up\n" +
           family.add(family.ours, "ut0"));
        for (const auto& address : {family.xcap, family.bsf, family.dns}) {
            ip(fmt::format("route add {} dev other\n", address));
        }
    }
    Operator(const Operator&) = delete;
    Operator& operator=(const Operator&) = delete;
    ~Operator() {
        ip("link delete ut0\nlink delete other\n");
        close(home_);
    }

    std::optional<Network> network;
    std::optional<Process> names;

private:
    int home_ = -1;
};

xcapclient::Settings settingsWith(const Keys& keys) {
    xcapclient::Settings settings;
    for (const auto& [key, value] : softCard() + keys) {
        settings.set(key, value);
    }
    return settings;
}

std::string failureOf(xcapclient::Client& client, std::chrono::milliseconds timeout = patience) {
    try {
        client.activate("cw", {}, {.timeout = timeout});
    } catch (const xcapclient::Error& error) {
        return fmt::format("{}: {}", name(error.code()), error.what());
    }
    return "";
}

std::string failureWith(const Keys& keys, std::chrono::milliseconds timeout = patience) {
    xcapclient::Client client(settingsWith(keys));
    return failureOf(client, timeout);
}

/// For a name server that never answers. On a busy machine a short timeout can end before the question is asked.
std::string failureAtDns(const Keys& keys) {
    for (std::chrono::milliseconds timeout(200);; timeout *= 2) {
        if (auto failure = failureWith(keys, timeout); contains(failure, "DNS") || timeout > patience / 4) {
            return failure;
        }
    }
}

TEST(Bearer, CarriesDnsTheBsfAndXcapInEitherFamily) {
    for (const auto* family : {&ipv4, &ipv6}) {
        Operator remote(*family);
        EXPECT_EQ(failureWith({{"interface", "ut0"}, {"dns", family->dns}}), "");
        EXPECT_TRUE(isActive(remote.network->document(), "cw"));
    }
}

TEST(Bearer, EachFailureNamesItsCause) {
    Operator remote(ipv4);
    const Keys keys{{"interface", "ut0"}, {"dns", ipv4.dns}};
    EXPECT_TRUE(contains(failureWith(keys + Keys{{"interface", "ut9"}}), "there is no interface \"ut9\""));
    EXPECT_TRUE(contains(failureWith(keys + Keys{{"xcap-root", "http://unknown.example"}}), "does not know it"));
    EXPECT_TRUE(contains(failureAtDns(keys + Keys{{"dns", ipv4.dns + ":54"}}), "192.0.2.53:54"));
    // Unbound, the question goes where the routing table sends it.
    const auto unbound = failureAtDns({{"dns", ipv4.dns}});
    EXPECT_TRUE(contains(unbound, "Timeout: cannot reach the XCAP server at " + xcapName + ": DNS"));
    EXPECT_EQ(remote.network->requests(), Words{});
    EXPECT_EQ(failureWith(keys + Keys{{"dns", ipv4.dns + ":54, " + ipv4.dns}}), "");
}

TEST(Bearer, AProxyIsFoundByItsNameServerAndIsAskedForTheServers) {
    Operator remote(ipv4);
    // The XCAP server stands in for the proxy: it is enough that it gets the request, in a proxy's form.
    failureWith(
        {{"interface", "ut0"}, {"dns", ipv4.dns}, {"proxy", "proxy.example:80"}, {"xcap-root", "http://far.example"}});
    EXPECT_TRUE(contains(remote.network->waitForEvent("request")["target"].text(), "http://far.example/simservs"));
    EXPECT_FALSE(contains(remote.names->err(), "far.example"));
}

struct LentBearer : xcapclient::BearerAgent {
    xcapclient::Bearer connect(const xcapclient::Wait& /*wait*/) override {
        ++connects;
        return bearer ? *bearer : throw std::runtime_error("no coverage");
    }
    std::optional<xcapclient::Bearer> bearer;
    int connects = 0;
};

TEST(Bearer, MayFailOrChangeBetweenCallsAndTheKeyStays) {
    Operator remote(ipv4);
    const auto agent = std::make_shared<LentBearer>();
    xcapclient::Client client(settingsWith({}).useBearerAgent(agent));
    EXPECT_TRUE(contains(failureOf(client), "Unreachable: the bearer agent gave no usable bearer: no coverage"));
    agent->bearer = {"ut0", {"not an address"}};
    EXPECT_TRUE(contains(failureOf(client), "Unreachable: the bearer agent"));
    agent->bearer = {"ut0", {ipv4.dns}};
    EXPECT_EQ(failureOf(client), "");

    remote.network->forgetEvents();
    ip("address flush dev ut0\n" + ipv4.add(ipv4.oursLater, "ut0"));
    EXPECT_EQ(failureOf(client), "");
    ip("link set ut0 down\nlink set ut0 name ut1\nlink set ut1 up\n");
    agent->bearer->interface = "ut1";
    EXPECT_EQ(failureOf(client), "");
    ip("link set ut1 down\nlink set ut1 name ut0\n");
    EXPECT_EQ(remote.network->requests(), (Words{"xcap GET 200", "xcap GET 200"}));
    client.setIdentities({"sip:a@b"});
    EXPECT_EQ(agent->connects, 5);
}

/// org.xcapd.Xcap1.BearerAgent, as an integrator would offer it.
class BusAgent {
public:
    static constexpr const char* name = "org.example.Bearer";

    explicit BusAgent(const std::string& address) {
        sd_bus_new(&bus_);
        sd_bus_set_address(bus_, address.c_str());
        sd_bus_set_bus_client(bus_, 1);
        EXPECT_GE(sd_bus_start(bus_), 0);
        sd_bus_add_object(bus_, nullptr, linePath().c_str(), onCall, this);
        EXPECT_GE(sd_bus_request_name(bus_, name, 0), 0);
    }
    BusAgent(const BusAgent&) = delete;
    BusAgent& operator=(const BusAgent&) = delete;
    ~BusAgent() { sd_bus_flush_close_unref(bus_); }

    /// Answers calls until there have been that many in all, and returns their names.
    Words serve(std::size_t count) {
        const auto most = static_cast<std::uint64_t>(std::chrono::microseconds(patience).count());
        while (calls_.size() < count && (sd_bus_process(bus_, nullptr) > 0 || sd_bus_wait(bus_, most) > 0)) {
        }
        sd_bus_flush(bus_);
        return calls_;
    }

private:
    static int onCall(sd_bus_message* call, void* self, sd_bus_error* /*error*/) {
        auto& calls = static_cast<BusAgent*>(self)->calls_;
        if (calls.emplace_back(sd_bus_message_get_member(call)) != "Connect") {
            return sd_bus_reply_method_return(call, "");
        }
        return sd_bus_reply_method_return(call, "a{sv}", 2, "interface", "s", "ut0", "dns", "as", 1, ipv4.dns.c_str());
    }

    sd_bus* bus_ = nullptr;
    Words calls_;
};

// It takes the 30 seconds that it is about.
TEST(Bearer, AnAgentBringsItUpAndItIsReleasedWhenIdle) {
    Operator remote(ipv4);
    Daemon daemon(softCard() + Keys{{"bearer", fmt::format("agent:{}", BusAgent::name)}});
    BusAgent agent(daemon.bus().address());
    auto caller = daemon.startCtl({"activate", "cw"});
    EXPECT_EQ(agent.serve(1), Words{"Connect"});
    ASSERT_TRUE(succeeded(caller.wait()));
    EXPECT_TRUE(isActive(remote.network->document(), "cw"));
    EXPECT_EQ(agent.serve(2), (Words{"Connect", "Disconnect"}));
}

} // namespace
} // namespace harness::bearers
