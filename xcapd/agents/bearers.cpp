#include "agents/bearers.hpp"

#include "modems/modem_service.hpp"

#include <fmt/format.h>

namespace xcapd {

using xcapclient::ModemAgent;
using xcapclient::Wait;

namespace {

constexpr std::chrono::seconds bearerIdleTime{30};
constexpr std::chrono::seconds patienceWithDisconnect{25};
constexpr std::chrono::milliseconds patienceWhenClosing{500};

xcapclient::Bearer decodeBearer(const bus::Dictionary& values) {
    return {valueIn<std::string>(values, "interface"), valueIn<std::vector<std::string>>(values, "dns"),
            valueIn<std::string>(values, "proxy")};
}

ModemAgent::Connection decodeConnection(const bus::Dictionary& values) {
    return {valueIn<std::string>(values, "apn"), valueIn<std::string>(values, "interface"),
            valueIn<std::vector<std::string>>(values, "dns"), valueIn<bool>(values, "exclusive")};
}

ModemAgent::Apn decodeApn(const bus::Dictionary& values) {
    return {valueIn<std::string>(values, "apn"), valueIn<std::string>(values, "user"),
            xcapclient::Secret(valueIn<std::string>(values, "password")), valueIn<bool>(values, "xcap")};
}

ModemAgent::State decodeModemState(const bus::Dictionary& values) {
    ModemAgent::State state{.roaming = valueIn<bool>(values, "roaming")};
    if (const auto data = valueIn<bus::Dictionary>(values, "data"); !data.empty()) {
        state.data = decodeConnection(data);
    }
    for (const auto& profile : valueIn<std::vector<bus::Dictionary>>(values, "profiles")) {
        state.profiles.push_back(decodeApn(profile));
    }
    if (const auto internet = valueIn<bus::Dictionary>(values, "internet"); !internet.empty()) {
        state.internet = decodeApn(internet);
    }
    return state;
}

class BusBearerAgent final : public xcapclient::BearerAgent, public BearerLease {
public:
    BusBearerAgent(const Shared& shared, const LineConfiguration& line)
        : BearerLease({shared, line, line.bearerAgent, bus::bearerAgentInterface}, "Disconnect", shared.log,
                      Priority::Warning) {}

    xcapclient::Bearer connect(const Wait& wait) override {
        hold();
        try {
            return link().ask("Connect", wait, decodeBearer);
        } catch (const std::runtime_error& error) {
            throw std::runtime_error(fmt::format("agent {}: {}", link().peer().name(), error.what()));
        }
    }
};

class BusModemAgent final : public ModemAgent, public BearerLease {
public:
    /// Release fails whenever a modem is unplugged, which is no news. xcap-modemd logs its own trouble.
    BusModemAgent(const Shared& shared, const LineConfiguration& line)
        : BearerLease({shared, line, line.cardAgent, ModemService::bearersInterface}, "Release", shared.log,
                      Priority::Debug) {
        const auto rule = fmt::format("type='signal',sender='{}',path='{}',interface='{}',member='Lost'",
                                      line.cardAgent, line.slotPath, ModemService::bearersInterface);
        lossMatch_ = bus::addMatch(shared.connection, rule, [this](sdbus::Message& signal) {
            if (comesFrom(signal, link().peer().name())) {
                armedLost_.request_stop();
            }
        });
    }

    void reportLossTo(const std::stop_source& lost) override { callsLost_ = lost; }

    State describe(const Wait& wait) override { return ask("Describe", wait, decodeModemState); }

    std::optional<Connection> dataConnection(const Wait& wait) override {
        return ask("DescribeData", wait, decodeModemState).data;
    }

    Connection connect(const Apn& apn, const Wait& wait) override { return connect(apn, {}, wait); }

    Connection connectPausingData(const Apn& apn, const Wait& wait) override {
        constexpr std::chrono::seconds forGivingBack{3};
        return connect(apn, std::chrono::ceil<std::chrono::seconds>(wait.timeout) + forGivingBack, wait);
    }

    void disconnect(const Wait& wait) override {
        arm();
        link().call("Disconnect", wait);
    }

private:
    void arm(const std::stop_source& lost = std::stop_source(std::nostopstate)) {
        link().loop().post([this, lost] { armedLost_ = lost; });
    }

    /// A Lost that comes before the answer is about an earlier connection.
    template <typename Result>
    Result ask(const char* method, const Wait& wait, Result (*decode)(const bus::Dictionary&),
               const Peer::Writer& write = {}) {
        hold();
        arm();
        const auto armAndDecode = [this, decode, lost = callsLost_](const bus::Dictionary& values) {
            armedLost_ = lost;
            return decode(values);
        };
        try {
            return link().ask(method, wait, armAndDecode, write);
        } catch (const std::exception&) {
            arm(callsLost_); // the call may go on over the user's own connection
            throw;
        }
    }

    Connection connect(const Apn& apn, std::chrono::seconds pause, const Wait& wait) {
        auto connection = ask("Connect", wait, decodeConnection, [apn, pause](sdbus::Message& call) {
            call << apn.name << apn.user << std::string(apn.password.reveal())
                 << static_cast<std::uint32_t>(pause.count());
        });
        connection.apn = apn.name;
        return connection;
    }

    std::stop_source callsLost_{std::nostopstate}; ///< on the worker
    std::stop_source armedLost_{std::nostopstate}; ///< on the bus thread: of the call that was last answered
    sdbus::Slot lossMatch_;
};

} // namespace

void BearerLease::hold() {
    link_.loop().post([this] {
        link_.loop().cancel(idleTimer_);
        held_ = true;
    });
}

void BearerLease::releaseWhenIdle() {
    if (held_ && !link_.loop().pending(idleTimer_)) {
        idleTimer_ = link_.loop().schedule(EventLoop::Clock::now() + bearerIdleTime,
                                           [this] { release(patienceWithDisconnect, [] {}); });
    }
}

void BearerLease::releaseNow(const EventLoop::Task& released) {
    if (held_) {
        release(patienceWhenClosing, released);
    } else {
        released();
    }
}

void BearerLease::release(std::chrono::milliseconds patience, const EventLoop::Task& released) {
    link_.loop().cancel(idleTimer_);
    held_ = false;
    link_.peer().call(method_, patience, {}, {}, [this, released](const sdbus::Error* error) {
        if (error != nullptr) {
            log_.write(failure_, "agent " + link_.peer().name(),
                       fmt::format("{} failed: {}", method_, error->getMessage()));
        }
        released();
    });
}

std::shared_ptr<BearerLease> lendBearer(const Shared& shared, const LineConfiguration& line,
                                        xcapclient::Settings& settings) {
    if (line.found()) {
        auto modem = std::make_shared<BusModemAgent>(shared, line);
        settings.useModemAgent(modem);
        return modem;
    }
    if (line.bearerAgent.empty()) {
        return nullptr;
    }
    auto agent = std::make_shared<BusBearerAgent>(shared, line);
    settings.useBearerAgent(agent);
    return agent;
}

} // namespace xcapd
