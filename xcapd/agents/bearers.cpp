#include "agents/bearers.hpp"

#include "bus/dictionary.hpp"
#include "modems/modem_service.hpp"

#include <fmt/core.h>

namespace xcapd {

using xcapclient::ModemAgent;
using xcapclient::Wait;

namespace {

constexpr std::chrono::seconds bearerIdleTime{30};
constexpr std::chrono::seconds patienceWithDisconnect{25};
constexpr std::chrono::milliseconds patienceWhenClosing{500};

bus::Dictionary undecoded(const bus::Dictionary& values) {
    return values;
}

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

void BearerLease::keep() {
    link_.loop().post([this] { cancelRelease(); });
}

void BearerLease::forget() {
    link_.loop().post([this] {
        cancelRelease();
        held_ = false;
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

ModemAgent::State BusModemAgent::describe(const Wait& wait) {
    return askForState("Describe", wait);
}

std::optional<ModemAgent::Connection> BusModemAgent::dataConnection(const Wait& wait) {
    return askForState("DescribeData", wait).data;
}

ModemAgent::State BusModemAgent::askForState(const char* method, const Wait& wait) {
    keep();
    lent_ = false;
    const auto values = link().ask(method, wait, undecoded);
    noteLoan(valueIn<bus::Dictionary>(values, "data"));
    return decodeModemState(values);
}

ModemAgent::Connection BusModemAgent::connect(const Apn& apn, const Wait& wait) {
    hold();
    const auto values = std::make_shared<bus::Dictionary>();
    link().call(
        "Connect", wait,
        [apn](sdbus::Message& call) { call << apn.name << apn.user << std::string(apn.password.reveal()); },
        [this, values, lost = callsLost_](sdbus::Message& reply) {
            reply >> *values;
            armedLost_ = lost; // not before, since an earlier Lost is about an earlier bearer
        });
    noteLoan(*values);
    auto connection = decodeConnection(*values);
    connection.apn = apn.name;
    return connection;
}

void BusModemAgent::disconnect(const Wait& wait) {
    link().loop().post([this] { armedLost_ = std::stop_source(std::nostopstate); });
    link().call("Disconnect", wait);
    if (!lent_) {
        forget();
    }
}

void BusModemAgent::noteLoan(const bus::Dictionary& connection) {
    if (valueIn<bool>(connection, "lent")) {
        lent_ = true;
        hold();
    }
}

} // namespace xcapd
