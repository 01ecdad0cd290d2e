// Lines that come and go. The test's one thread is both the daemon's bus thread and everybody else on the bus, so a
// bus thread that waited for a worker or an agent would get no answer.
#include "bus_names.hpp"
#include "harness/harness.hpp"
#include "line/lines.hpp"
#include "party.hpp"

#include <algorithm>
#include <array>
#include <gmock/gmock.h>
#include <unistd.h>

namespace harness {
namespace {

using testing::ElementsAre;

constexpr uid_t nobody = 65534;

/// A second reply to one call gets through too.
constexpr const char* allowEverything = R"(<policy context="default"><allow own="*"/>
<allow send_destination="*" send_requested_reply="false"/><allow receive_sender="*" receive_requested_reply="false"/>
</policy>)";

std::unique_ptr<sdbus::IConnection> connectAsDaemon(const Bus& privateBus) {
    ::setenv("DBUS_SYSTEM_BUS_ADDRESS", privateBus.address().c_str(), 1);
    auto connection = bus::connect(bus::Kind::System);
    bus::addObjectManager(*connection, sdbus::ObjectPath(bus::root));
    connection->requestName(bus::ServiceName(bus::service));
    return connection;
}

struct LinesComeAndGo : testing::Test {
    xcapd::LineConfiguration line(const Keys& card = softCard()) const {
        xcapd::LineConfiguration configuration{.name = "sim1"};
        for (const auto& [key, value] : network.keys() + card + Keys{{"xui", network.xui()}}) {
            configuration.settings.set(key, value);
        }
        return configuration;
    }

    xcapd::LineConfiguration lineWithBearerAgent() const {
        auto configuration = line();
        configuration.bearerAgent = Party::agentName;
        return configuration;
    }

    void callAsAnotherUser() {
        if (XCAPD_POLKIT == 0) {
            skip("xcapd is built without polkit");
        }
        party.reset();
        if (::seteuid(nobody) != 0) {
            skip("only root can call as other users");
        }
        EXPECT_NO_THROW(party.emplace(privateBus.address()));
        EXPECT_EQ(::seteuid(0), 0);
        if (!party) {
            throw std::runtime_error("the other user cannot reach the bus");
        }
    }

    void turn() {
        const bool daemonBusy = bus::processOne(*connection);
        const bool partyBusy = party->hearOne();
        const auto wanted = connection->getEventLoopPollData();
        std::array descriptors{pollfd{wanted.fd, wanted.events, 0}, party->descriptor()};
        // The limit is for sd-bus's timeouts, and for events that come from the simulator.
        loop.turn(descriptors, daemonBusy || partyBusy ? 0 : 20);
    }

    void turnUntil(const std::function<bool()>& done) {
        const auto deadline = std::chrono::steady_clock::now() + patience;
        while (!done()) {
            if (std::chrono::steady_clock::now() > deadline) {
                throw std::runtime_error("gave up, having heard " + testing::PrintToString(party->heard));
            }
            turn();
        }
    }

    std::ptrdiff_t timesHeard(const std::string& start) const {
        return std::ranges::count_if(party->heard, [&start](const auto& event) { return event.starts_with(start); });
    }

    void await(const std::string& start, int times = 1) {
        turnUntil([&] { return timesHeard(start) >= times; });
    }

    /// Returns when the daemon has taken all that was sent before, and its answers have been heard.
    void roundTrip() {
        party->call("ping", "none", "Query", "cw");
        await("ping");
        std::erase_if(party->heard, [](const auto& event) { return event.starts_with("ping"); });
    }

    /// Stops the lines, and returns all that was heard.
    Words heardToTheEnd() {
        lines.stop();
        turnUntil([this] { return lines.ended(); });
        roundTrip();
        return party->heard;
    }

    Network network{{"--auth", "none"}};
    Bus privateBus{BusType::System, allowEverything};
    std::unique_ptr<sdbus::IConnection> connection = connectAsDaemon(privateBus);
    std::optional<Party> party{privateBus.address()};
    xcapd::Log log{/*verbose=*/false};
    xcapd::EventLoop loop;
    xcapd::CallerWatch callers{*connection, loop};
    xcapd::Access access{*connection, bus::Kind::System, ""};
    xcapd::Lines lines{{*connection, loop, access, callers, log}};
};

TEST_F(LinesComeAndGo, TheObjectManagerSaysSo) {
    lines.add(line());
    EXPECT_THROW(lines.add(line()), std::invalid_argument);
    EXPECT_EQ(lines.names(), Words{"sim1"});
    party->call("there", "sim1", "Query", "cw");
    await("there");
    lines.remove("sim1");
    lines.remove("sim1");
    EXPECT_EQ(lines.names(), Words{});
    await("InterfacesRemoved");
    party->call("gone", "sim1", "Query", "cw");
    EXPECT_THAT(heardToTheEnd(),
                ElementsAre("InterfacesAdded sim1", "there: ok", "InterfacesRemoved sim1", "gone: UnknownObject"));
}

TEST_F(LinesComeAndGo, AWorkerThatWaitsForTheCardAgentIsCancelledAndClosesItsChannel) {
    auto configuration = line({});
    configuration.cardAgent = Party::agentName;
    lines.add(configuration);
    party->call("running", "sim1", "Activate", "cw", 60, true);
    party->call("waiting", "sim1", "Activate", "acr");
    await("Open");
    roundTrip();
    party->call("late", "sim1", "Query", "cw");
    pollfd arrival{connection->getEventLoopPollData().fd, POLLIN, 0};
    ASSERT_EQ(::poll(&arrival, 1, -1), 1);
    lines.remove("sim1", xcapd::Failure::of(xcapclient::ErrorCode::SimError, "unplugged"));
    await("Close");
    party->answer("Close");
    turnUntil([this] { return lines.ended(); });
    party->answer("Open"); // the line has been destroyed by now
    EXPECT_THAT(heardToTheEnd(), ElementsAre("InterfacesAdded sim1", "Open", "waiting: SimError", "late: SimError",
                                             "Close", "running: SimError", "InterfacesRemoved sim1"));
}

TEST_F(LinesComeAndGo, AWriteRunsToItsEndBeforeTheNextLineOfThatNameStarts) {
    network.fault("stall-after");
    lines.add(lineWithBearerAgent());
    party->call("write", "sim1", "Activate", "acr", 6, true);
    await("Connect");
    party->answer("Connect", "a{sv}", 0);
    turnUntil([this] { return !network.writes().empty(); });

    // The line in the middle never gets to work.
    for (const auto* tag : {"middle", "last"}) {
        lines.remove("sim1");
        lines.add(lineWithBearerAgent());
        party->call(tag, "sim1", "Query", "acr");
        roundTrip();
    }
    await("Connect", 2);
    party->answer("Connect", "a{sv}", 0);
    await("last");
    EXPECT_TRUE(isActive(network.document(), "acr"));
    std::erase_if(party->heard, [](const auto& event) { return event.starts_with("Interfaces"); });
    EXPECT_THAT(party->heard,
                ElementsAre("Connect", "middle: Failed", "Disconnect", "write: ok", "Connect", "last: ok"));
}

TEST_F(LinesComeAndGo, AnIdleBearerIsReleasedAtOnce) {
    lines.add(lineWithBearerAgent());
    party->call("query", "sim1", "Query", "cw");
    await("Connect");
    party->answer("Connect", "a{sv}", 0);
    await("query");
    lines.remove("sim1");
    EXPECT_THAT(heardToTheEnd(),
                ElementsAre("InterfacesAdded sim1", "Connect", "query: ok", "Disconnect", "InterfacesRemoved sim1"));
}

TEST_F(LinesComeAndGo, ACheckThatIsWithPolkitIsCancelledAndItsAnswerIgnored) {
    callAsAnotherUser();
    lines.add(line());
    party->call("asked", "sim1", "Activate", "acr");
    party->call("behind", "sim1", "Activate", "acr");
    await("CheckAuthorization");
    lines.remove("sim1");
    lines.add(line());
    party->answer("CheckAuthorization", "(bba{ss})", 1, 0, 0);
    party->call("new", "sim1", "Query", "acr");
    await("CheckAuthorization", 2);
    party->answer("CheckAuthorization", "(bba{ss})", 1, 0, 0);
    await("new");
    EXPECT_THAT(heardToTheEnd(), ElementsAre("InterfacesAdded sim1", "CheckAuthorization", "CancelCheckAuthorization",
                                             "asked: Failed", "behind: Failed", "InterfacesRemoved sim1",
                                             "InterfacesAdded sim1", "CheckAuthorization", "new: ok"));
    EXPECT_TRUE(network.writes().empty());
}

TEST_F(LinesComeAndGo, AChangeThatWaitedForPolkitDoesNotGoToAnotherCard) {
    const Folder folder;
    Modem modem;
    callAsAnotherUser();
    lines.add(line(modem.keys()));
    party->call("first", "sim1", "Query", "acr");
    await("CheckAuthorization");
    party->answer("CheckAuthorization", "(bba{ss})", 1, 0, 0);
    await("first: ok");

    party->call("change", "sim1", "Activate", "acr");
    await("CheckAuthorization", 2);
    modem.command("insert " + folder.write("other", "imsi = 001019876543210\n"));
    loop.schedule(xcapd::EventLoop::Clock::now() + std::chrono::seconds(1), // the user types a password
                  [this] { party->answer("CheckAuthorization", "(bba{ss})", 1, 0, 0); });
    await("change");
    EXPECT_TRUE(contains(party->lastError, "the card was changed"));
    EXPECT_TRUE(network.writes().empty());
}

TEST_F(LinesComeAndGo, EveryCallGetsOneReplyAtWhicheverStepTheLineGoes) {
    constexpr int rounds = 60;
    for (int steps = 0; steps < rounds; ++steps) {
        lines.add(line());
        for (const auto* service : {"acr", "baic", "baoc"}) {
            party->call(service + std::to_string(steps), "sim1", "Activate", service, 60, true);
        }
        for (int step = 0; step < steps && timesHeard("baoc" + std::to_string(steps) + ":") == 0; ++step) {
            turn();
        }
        lines.remove("sim1");
    }
    const auto heard = heardToTheEnd();
    for (int steps = 0; steps < rounds; ++steps) {
        for (const auto* service : {"acr", "baic", "baoc"}) {
            EXPECT_EQ(timesHeard(service + std::to_string(steps) + ":"), 1) << service << steps;
        }
    }
    EXPECT_TRUE(std::ranges::none_of(heard, [](const auto& event) { return event.ends_with("Unconfirmed"); }));
}

} // namespace
} // namespace harness
