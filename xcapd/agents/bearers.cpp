#include "agents/bearers.hpp"

#include "bus/dictionary.hpp"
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

} // namespace

void BearerLease::hold() {
    link_.loop().post([this] {
        cancelRelease();
        held_ = true;
    });
}

void BearerLease::releaseWhenIdle() {
    if (held_ && !idleTimer_) {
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

void BearerLease::cancelRelease() {
    if (idleTimer_) {
        link_.loop().cancel(*idleTimer_);
        idleTimer_.reset();
    }
}

void BearerLease::release(std::chrono::milliseconds patience, const EventLoop::Task& released) {
    cancelRelease();
    held_ = false;
    link_.peer().call(method_, patience, {}, {}, [this, released](const sdbus::Error* error) {
        if (error != nullptr) {
            log_.write(failure_, "agent " + link_.peer().name(),
                       fmt::format("{} failed: {}", method_, error->getMessage()));
        }
        released();
    });
}

xcapclient::Bearer BusBearerAgent::connect(const Wait& wait) {
    hold();
    try {
        return link().ask("Connect", wait, decodeBearer);
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("agent {}: {}", link().peer().name(), error.what()));
    }
}

BusModemAgent::BusModemAgent(AgentLink link, sdbus::IConnection& connection, const std::string& path, const Log& log)
    : BearerLease(std::move(link), "Release", log, Priority::Debug) {
    const auto owner = this->link().peer().name();
    const auto rule = fmt::format("type='signal',sender='{}',path='{}',interface='{}',member='Lost'", owner, path,
                                  ModemService::bearersInterface);
    lossMatch_ = bus::addMatch(connection, rule, [this, owner](sdbus::Message& signal) {
        // Anyone can address a signal to us, and the bus applies no match rule to those.
        if (bus::textOf(signal.getSender()) == owner) {
            armedLost_.request_stop();
        }
    });
}

/// A Lost that comes before the answer is about an earlier connection.
bus::Dictionary BusModemAgent::ask(const char* method, const Wait& wait,
                                   const std::function<void(sdbus::Message&)>& arguments) {
    const auto arm = [this](const std::stop_source& lost) { link().loop().post([this, lost] { armedLost_ = lost; }); };
    hold();
    arm(std::stop_source(std::nostopstate));
    const auto values = std::make_shared<bus::Dictionary>();
    try {
        link().call(method, wait, arguments, [this, values, lost = callsLost_](sdbus::Message& reply) {
            reply >> *values;
            armedLost_ = lost;
        });
    } catch (const std::exception&) {
        arm(callsLost_); // the call may go on over the user's own connection
        throw;
    }
    return *values;
}

ModemAgent::State BusModemAgent::describe(const Wait& wait) {
    return decodeModemState(ask("Describe", wait));
}

std::optional<ModemAgent::Connection> BusModemAgent::dataConnection(const Wait& wait) {
    return decodeModemState(ask("DescribeData", wait)).data;
}

ModemAgent::Connection BusModemAgent::connect(const Apn& apn, const Wait& wait) {
    return connect(apn, {}, wait);
}

ModemAgent::Connection BusModemAgent::connectPausingData(const Apn& apn, const Wait& wait) {
    constexpr std::chrono::seconds forGivingBack{3};
    return connect(apn, std::chrono::ceil<std::chrono::seconds>(wait.timeout) + forGivingBack, wait);
}

ModemAgent::Connection BusModemAgent::connect(const Apn& apn, std::chrono::seconds pause, const Wait& wait) {
    auto connection = decodeConnection(ask("Connect", wait, [apn, pause](sdbus::Message& call) {
        call << apn.name << apn.user << std::string(apn.password.reveal()) << static_cast<std::uint32_t>(pause.count());
    }));
    connection.apn = apn.name;
    return connection;
}

void BusModemAgent::disconnect(const Wait& wait) {
    link().loop().post([this] { armedLost_ = std::stop_source(std::nostopstate); });
    link().call("Disconnect", wait);
}

} // namespace xcapd
