// The search for the servers. The operator has a name server of its own, which the sandbox's resolv.conf names.
#include "harness/harness.hpp"
#include "harness/posix.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <filesystem>
#include <fmt/format.h>
#include <fstream>
#include <future>
#include <linux/filter.h>
#include <sched.h>
#include <sys/mount.h>
#include <xcapclient/agent.hpp>
#include <xcapclient/client.hpp>

namespace harness::searches {
namespace {

const std::string xcapName = "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org";
const std::string usualBsf = "bsf.mnc001.mcc001.pub.3gppnetwork.org";
const std::string imsBsf = "bsf.ims.mnc001.mcc001.pub.3gppnetwork.org";
const std::string xcapAddress = "127.0.0.2";
const std::string bsfAddress = "127.0.0.3";
const std::vector xcapPorts{80, 8090, 8080, 443, 8443};
const std::vector bsfPorts{80, 8080, 443, 8081, 8090, 8091, 8088, 10080};
const Words roots{"/", "/mtasxdms", "/MyService", "/Service"};

struct Place {
    int xcapPort = 80;
    std::string root = "/";
    int bsfPort = 80;
};

std::string at(const std::string& address, int port) {
    return fmt::format("{}:{}", address, port);
}

struct Names : Process {
    explicit Names(const std::string& bsfName = usualBsf)
        : Process({tool("dnsmasq"), "--no-daemon", "--conf-file=/dev/null", "--no-resolv", "--no-hosts",
                   "--log-queries", "--local=/#/", "--host-record=" + xcapName + "," + xcapAddress,
                   "--host-record=" + bsfName + "," + bsfAddress}) {
        waitFor("started");
    }
};

/// A port whose packets are lost.
Descriptor dropping(const std::string& address, int port) {
    Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), "socket");
    sock_filter dropAll = BPF_STMT(BPF_RET | BPF_K, 0);
    const sock_fprog filter{1, &dropAll};
    const int yes = 1;
    sockaddr_in where{.sin_family = AF_INET, .sin_port = htons(static_cast<std::uint16_t>(port))};
    inet_pton(AF_INET, address.c_str(), &where.sin_addr);
    check(setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes), "setsockopt");
    check(setsockopt(listener.get(), SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof filter), "setsockopt");
    check(bind(listener.get(), reinterpret_cast<sockaddr*>(&where), sizeof where), "bind");
    check(listen(listener.get(), 1), "listen");
    return listener;
}

std::vector<Descriptor> droppingAllBut(const Place& place) {
    std::vector<Descriptor> ports;
    for (const auto& [address, list, open] :
         {std::tuple(xcapAddress, xcapPorts, place.xcapPort), std::tuple(bsfAddress, bsfPorts, place.bsfPort)}) {
        for (const int port : list) {
            if (port != open) {
                ports.push_back(dropping(address, port));
            }
        }
    }
    return ports;
}

/// On port 80 of each address where the operator's server is not.
Network webServer(const Place& place, int status) {
    return Network({"--listen", at(xcapAddress, place.xcapPort == 80 ? 0 : 80), "--bsf-listen",
                    at(bsfAddress, place.bsfPort == 80 ? 0 : 80), "--quirk", fmt::format("web-server={}", status)});
}

struct PlaceSearch : testing::Test {
    void SetUp() override {
        needSandbox();
        tool("dnsmasq");
        tool("ip");
        ASSERT_TRUE(succeeded(run({tool("openssl"), "req", "-x509", "-newkey", "ec", "-pkeyopt",
                                   "ec_paramgen_curve:P-256", "-nodes", "-subj", "/CN=operator", "-addext",
                                   fmt::format("subjectAltName=DNS:{},DNS:{},DNS:{}", xcapName, usualBsf, imsBsf),
                                   "-keyout", folder.path("key"), "-out", folder.path("cert")})));
        const auto resolver = folder.write("resolv.conf", "nameserver 127.0.0.1\n");
        mounted = mount(resolver.c_str(), "/etc/resolv.conf", nullptr, MS_BIND, nullptr) == 0;
        if (!mounted) {
            skip("the sandbox cannot have a resolv.conf of its own");
        }
    }
    void TearDown() override { EXPECT_TRUE(!mounted || umount2("/etc/resolv.conf", MNT_DETACH) == 0); }

    [[nodiscard]] Words serving(const Place& place) const {
        const Words words{"--listen",     at(xcapAddress, place.xcapPort), "--root", place.root,
                          "--bsf-listen", at(bsfAddress, place.bsfPort)};
        const bool xcapTls = place.xcapPort % 1000 == 443;
        const bool bsfTls = place.bsfPort == 443;
        const auto* which = xcapTls ? (bsfTls ? "both" : "xcap") : "bsf";
        return xcapTls || bsfTls
                   ? words + Words{"--tls-cert", folder.path("cert"), "--tls-key", folder.path("key"), "--tls", which}
                   : words;
    }

    /// The card, and the operator's authority.
    [[nodiscard]] Keys line() const { return softCard() + Keys{{"ca-file", folder.path("cert")}}; }

    /// Each of the 20 places of the XCAP server and the 16 of the BSF, all at once, each in a network of its own.
    template <typename Obstacle>
    void findEach(const Obstacle& obstacle) {
        const auto find = [this, &obstacle](std::size_t n) {
            check(unshare(CLONE_NEWNET), "unshare");
            ASSERT_TRUE(succeeded(run({tool("ip"), "link", "set", "lo", "up"})));
            const Place place{xcapPorts[n % 5], roots[n % 4], bsfPorts[n % 8]};
            SCOPED_TRACE(testing::PrintToString(serving(place)));
            const Names names(n / 8 == 1 ? imsBsf : usualBsf);
            Network network(serving(place) + (n % 3 == 0 ? Words{"--quirk", "challenge-everywhere"} : Words{}));
            [[maybe_unused]] const auto inTheWay = obstacle(place, n);
            xcapclient::Settings settings;
            for (const auto& [key, value] : line()) {
                settings.set(key, value);
            }
            EXPECT_NO_THROW(xcapclient::Client(settings).activate("cw", {}, {.timeout = patience}));
            EXPECT_TRUE(isActive(network.document(), "cw"));
            EXPECT_EQ(std::ranges::count(network.requests(), "bsf GET 200"), 1);
        };
        std::vector<std::future<void>> all;
        for (std::size_t n = 0; n < 20; ++n) {
            all.push_back(std::async(std::launch::async, find, n));
        }
        std::ranges::for_each(all, &std::future<void>::get);
    }

    Folder folder;
    bool mounted = false;
};

const Words firstChange{"xcap GET 401", "bsf GET 401", "bsf GET 200", "xcap GET 200", "xcap PUT 200", "xcap GET 200"};
const Place farPlace{8080, "/Service", 10080};

TEST_F(PlaceSearch, FindsEachPlaceAmongClosedPorts) {
    findEach([](const Place&, std::size_t) { return 0; });
}

TEST_F(PlaceSearch, FindsEachPlaceAmongPortsThatDropPackets) {
    findEach([](const Place& place, std::size_t) { return droppingAllBut(place); });
}

TEST_F(PlaceSearch, FindsEachPlaceBehindAWebServer) {
    findEach([](const Place& place, std::size_t n) {
        return webServer(place, std::array{200, 302, 401, 403, 404, 500, 503}.at(n % 7));
    });
}

TEST_F(PlaceSearch, AsksNothingMoreOfAStandardNetworkThoughItIsSlow) {
    const Names names;
    const Network network(serving({}) + Words{"--quirk", "delay=1700"});
    const Network other({"--listen", at(xcapAddress, 8090), "--bsf-listen", at(bsfAddress, 8080)});
    EXPECT_TRUE(succeeded(Daemon(softCard()).ctl({"--timeout", "60", "status", "cw"})));
    EXPECT_EQ(network.requests(), Words(firstChange.begin(), firstChange.begin() + 4));
    EXPECT_EQ(other.requests(), Words{});
    EXPECT_FALSE(contains(names.err(), imsBsf));
}

TEST_F(PlaceSearch, RemembersUntilAResetOrAMove) {
    const Names names(imsBsf);
    std::optional<Network> network(serving(farPlace));
    Daemon daemon(softCard());
    const auto doctor = daemon.ctl({"doctor"});
    EXPECT_TRUE(
        contains(doctor.out, fmt::format("\n[card 00101]\nxcap-root = http://{}:8080/Service\nbsf = http://{}:10080\n",
                                         xcapName, imsBsf)));
    EXPECT_TRUE(contains(daemon.call({"doctor"})["steps"].items().at(1)["text"].text(), "port 8090 (no answer)"));

    daemon.restart();
    network->forgetEvents();
    ASSERT_TRUE(succeeded(daemon.ctl({"activate", "cfu", "+15555550100"})));
    EXPECT_EQ(network->requests(), firstChange);
    {
        const Network standard({"--listen", at(xcapAddress, 80), "--bsf-listen", at(bsfAddress, 80)});
        daemon.restart();
        ASSERT_TRUE(succeeded(daemon.ctl({"reset"})));
        ASSERT_TRUE(succeeded(daemon.ctl({"status"})));
        EXPECT_TRUE(contains(testing::PrintToString(standard.requests()), "xcap GET 200"));
    }
    network.emplace(serving({8090, "/mtasxdms", 8081}));
    const auto old = dropping(xcapAddress, 80);
    EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
    EXPECT_TRUE(isActive(network->document(), "cw"));
}

TEST_F(PlaceSearch, ASpoiltOrForeignFileCostsOnlyASearch) {
    const Names names;
    Network network(serving(farPlace));
    const Network foreign;
    Daemon daemon(softCard());
    ASSERT_TRUE(succeeded(daemon.ctl({"status"})));
    const auto file = fmt::format("{}/soft-{}.found", daemon.stateDir(), subscriber::imsi);
    ASSERT_TRUE(std::filesystem::exists(file));
    const auto sample = readFile(sourceFile("tests/system/released/state/places.found"));
    const auto requestsWith = [&](const std::string& content) {
        std::ofstream(file) << content;
        daemon.restart();
        network.forgetEvents();
        EXPECT_TRUE(succeeded(daemon.ctl({"status"}))) << content;
        return network.requests().size();
    };
    EXPECT_EQ(requestsWith(sample), 4U);
    for (const auto& content :
         {sample.substr(0, 60), std::string("\xff\0\n", 3), std::string("xcapd found 1\nxcap-root https://\nend\n"),
          fmt::format("xcapd found 1\nbsf {}\nxcap-root {}\nend\n", foreign.bsf(), foreign.xcapRoot())}) {
        EXPECT_GT(requestsWith(content), 4U);
    }
    EXPECT_EQ(foreign.requests(), Words{});
}

TEST_F(PlaceSearch, NeverFallsBackFromHttps) {
    const Names names;
    std::optional<Network> network(serving({8443, "/", 443}));
    EXPECT_TRUE(failedWith(Daemon(softCard()).json({"status"}), "Unreachable", "certificate does not verify"));
    Daemon daemon(line());
    ASSERT_TRUE(succeeded(daemon.ctl({"status"})));
    for (const auto& place : {Place{}, Place{443, "/", 80}}) {
        network.emplace(serving(place));
        daemon.restart();
        EXPECT_TRUE(failedWith(daemon.json({"status"}), "Unreachable", "plain HTTP is not tried"));
        EXPECT_FALSE(contains(testing::PrintToString(network->requests()), place.xcapPort == 80 ? "GET" : "bsf"));
    }
}

TEST_F(PlaceSearch, EndsAtARefusalOrAFailedAuthentication) {
    const Names names;
    Network network(serving({}));
    const Network other({"--listen", at(xcapAddress, 8090), "--bsf-listen", at(bsfAddress, 8080)});
    EXPECT_TRUE(failedWith(Daemon(softCard() + Keys{{"k", std::string(32, '1')}}).json({"status"}), "AuthFailed"));
    network.fault("status=403");
    EXPECT_TRUE(failedWith(Daemon(softCard()).json({"status"}), "Forbidden"));
    EXPECT_EQ(other.requests(), Words{});
}

TEST_F(PlaceSearch, KeepsTheErrorOfThePlaceThatGotFurthest) {
    const Names names;
    const Daemon daemon(softCard());
    const auto nothing = daemon.json({"status"});
    EXPECT_TRUE(failedWith(nothing, "Unreachable", xcapName + ": Connection refused"));
    EXPECT_TRUE(failedWith(nothing, "Unreachable", "ask the operator for the XCAP root"));
    const auto web = webServer(farPlace, 200);
    const Network network(serving(farPlace) + Words{"--xui", "sip:somebody-else@example.org"});
    EXPECT_TRUE(failedWith(daemon.json({"status"}), "NotProvisioned", ":8080"));
}

TEST_F(PlaceSearch, LooksAnUnknownNameUpOnce) {
    const Names names("other.example");
    const Network network(serving({}));
    EXPECT_TRUE(failedWith(Daemon(softCard() + Keys{{"dns", "127.0.0.1"}}).json({"status"}), "Unreachable", usualBsf));
    for (const auto& name : {usualBsf, imsBsf}) {
        const auto log = names.err();
        EXPECT_TRUE(contains(log, "query[A] " + name));
        EXPECT_EQ(log.find("query[A] " + name), log.rfind("query[A] " + name));
    }
}

TEST_F(PlaceSearch, EachKeyFixesOnlyItsOwnServer) {
    const Names names;
    const Network network(serving(farPlace));
    const auto status = [](const Keys& keys) { return Daemon(softCard() + keys).json({"status"}); };
    EXPECT_TRUE(succeeded(status({{"xcap-root", network.xcapRoot()}})));
    EXPECT_TRUE(succeeded(status({{"bsf", network.bsf()}})));
    EXPECT_TRUE(failedWith(status({{"xcap-root", "http://" + xcapName}}), "Unreachable", "the XCAP server"));
    EXPECT_TRUE(failedWith(status({{"bsf", "http://" + usualBsf}}), "Unreachable", "the BSF"));
    EXPECT_TRUE(failedWith(status({{"search", "no"}}), "Unreachable", "the XCAP server"));
}

TEST_F(PlaceSearch, TakesPortsThatOnlyResolveGives) {
    const Network network(serving(farPlace));
    const auto resolve = fmt::format("{}:8080:{},{}:10080:{}", xcapName, xcapAddress, imsBsf, bsfAddress);
    EXPECT_TRUE(succeeded(Daemon(softCard() + Keys{{"resolve", resolve}}).ctl({"status"})));
}

TEST_F(PlaceSearch, FindsAServerThatAsksForNothingAndWritesToNoStranger) {
    const Names names;
    const auto web = webServer(farPlace, 404);
    Network network(serving(farPlace) + Words{"--auth", "none", "--xui", "tel:+15555550123"});
    const Daemon daemon(softCard());
    ASSERT_TRUE(succeeded(daemon.ctl({"identities", "sip:+15555550123@example.org"})));
    const auto document = network.command("get")["document"].text();
    EXPECT_TRUE(succeeded(daemon.ctl({"xcap", "put"}, document)));
    EXPECT_EQ(network.writes().size(), 1U);
    EXPECT_TRUE(web.writes().empty());
}

TEST_F(PlaceSearch, WorksThroughAProxy) {
    const Names names(imsBsf);
    const Network network(serving(farPlace));
    const auto silent = dropping(xcapAddress, 80);
    const Process proxy({tool("python3"), "-B", sourceFile("tests/system/proxy.py"), "3128"});
    proxy.waitFor("ready");
    EXPECT_TRUE(succeeded(Daemon(softCard() + Keys{{"proxy", "127.0.0.1:3128"}}).ctl({"activate", "cw"})));
    EXPECT_TRUE(contains(proxy.out(), "PUT http://" + xcapName + ":8080/Service/"));
}

TEST_F(PlaceSearch, FindsHttpsThroughAProxy) {
    const Names names;
    Network network(serving({8443, "/MyService", 443}));
    const auto silent = dropping(xcapAddress, 443);
    const Process proxy({tool("python3"), "-B", sourceFile("tests/system/proxy.py"), "3128"});
    proxy.waitFor("ready");
    const Keys proxied{{"proxy", "127.0.0.1:3128"}};
    EXPECT_TRUE(succeeded(Daemon(line() + proxied).ctl({"activate", "cw"})));
    EXPECT_TRUE(isActive(network.document(), "cw"));
    EXPECT_TRUE(contains(proxy.out(), "CONNECT " + xcapName + ":8443"));
    EXPECT_TRUE(failedWith(Daemon(softCard() + proxied).json({"--timeout", "6", "status"}), "Unreachable",
                           "certificate does not verify"));
}

TEST_F(PlaceSearch, FindsThePlaceTheIdentityAndTheWayOfReadingInOneCall) {
    const Names names;
    for (const auto& place : {Place{80, "/Service", 80}, Place{8090, "/", 80}, farPlace}) {
        for (const auto& dialect :
             std::vector<Words>{{"--quirk", "guess-403", "--quirk", "only-root-element"},
                                {"--quirk", "guess-403", "--quirk", "challenge-everywhere"},
                                {"--quirk", "only-root-element=405", "--quirk", "challenge-everywhere"},
                                {"--quirk", "guess-403", "--auth", "none"},
                                {"--quirk", "only-root-element", "--auth", "none"},
                                {"--quirk", "only-root-element=405", "--auth", "none"}}) {
            const auto words = serving(place) + dialect + Words{"--quirk", "number-identity=tel:+15555550123"};
            SCOPED_TRACE(testing::PrintToString(words));
            Network network(words);
            const Daemon daemon(softCard());
            // A 404 for a wrong guess would tell the port apart before the 405 had to.
            const auto guesses = dialect[1].ends_with("405") ? Words{} : Words{"sip:other@example.org"};
            ASSERT_TRUE(succeeded(daemon.ctl(Words{"identities"} + guesses + Words{"+15555550123"})));
            EXPECT_TRUE(succeeded(daemon.ctl({"activate", "cw"})));
            EXPECT_TRUE(isActive(network.document(), "cw"));
        }
    }
}

TEST_F(PlaceSearch, NamesTheUserAgentWhereAnotherPortTurnsUsAway) {
    const Names names;
    const Network network(serving(farPlace) + Words{"--quirk", "user-agent=Handset/2", "--quirk", "header=X-IMEI: 1"});
    EXPECT_TRUE(failedWith(Daemon(softCard()).json({"status"}), "Unreachable",
                           ":8080 answers 403, and may want a certain `user-agent`"));
    EXPECT_TRUE(
        succeeded(Daemon(softCard() + Keys{{"user-agent", "Handset/2"}, {"header", "X-IMEI: 1"}}).ctl({"status"})));
}

TEST_F(PlaceSearch, ACardThatLocksDuringTheCallIsCalledLocked) {
    struct Card : xcapclient::AkaAgent {
        Identity identity(const xcapclient::Wait& /*wait*/) override {
            return {.imsi = "001010123456789", .mncLength = 2};
        }
        Answer authenticate(std::span<const std::uint8_t> /*rand*/, std::span<const std::uint8_t> /*autn*/,
                            const xcapclient::Wait& /*wait*/) override {
            throw xcapclient::AgentFailure(xcapclient::AgentFailure::Kind::Locked, "it wants its PIN");
        }
    };
    const Names names;
    const Network network(serving({}));
    xcapclient::Client client(xcapclient::Settings().useAkaAgent(std::make_shared<Card>(), "the agent"));
    EXPECT_THROW(client.activate("cw", {}, {.timeout = patience}), xcapclient::Error);
    EXPECT_EQ(client.info().state, xcapclient::LineState::SimLocked);
}

} // namespace
} // namespace harness::searches
