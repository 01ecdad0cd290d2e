#include "agents/agents.hpp"

#include <algorithm>
#include <array>
#include <fmt/core.h>

namespace xcapd {

using xcapclient::Wait;

namespace {

using Octets = std::vector<std::uint8_t>;

constexpr std::chrono::seconds bearerIdleTime{30};
constexpr std::chrono::seconds patienceWithDisconnect{25};
constexpr std::chrono::milliseconds patienceWhenClosing{500};

Peer::Writer writing(std::span<const std::uint8_t> bytes) {
    return [copy = Octets(bytes.begin(), bytes.end())](sdbus::Message& call) { call << copy; };
}

/// TS 101 220 annex E.
bool namesIsim(std::span<const std::uint8_t> aid) {
    constexpr std::array<std::uint8_t, 7> prefix{0xA0, 0x00, 0x00, 0x00, 0x87, 0x10, 0x04};
    return aid.size() >= prefix.size() && std::ranges::equal(aid.first(prefix.size()), prefix);
}

/// A value of the wrong type is an error: passing over it would send the traffic another way than the agent meant.
template <typename Type>
Type bearerValue(const bus::Dictionary& values, const char* key) {
    const auto found = values.find(key);
    if (found == values.end()) {
        return {};
    }
    if (!found->second.containsValueOfType<Type>()) {
        throw std::runtime_error(fmt::format("'{}' cannot have the type {}", key, found->second.peekValueType()));
    }
    return found->second.get<Type>();
}

} // namespace

bool BusCardAgent::open(std::span<const std::uint8_t> aid, const Wait& wait) {
    const bool noUsim = std::exchange(usimJustRefused_, false);
    try {
        link_.call("Open", wait, writing(aid));
        return true;
    } catch (const AgentRefusal& refusal) {
        log_.write(Priority::Debug, "agent " + link_.peer().name(), refusal.what());
        // The library asks for the USIM, then for the ISIM. Where both are refused, only the agent knows why.
        if (noUsim && namesIsim(aid)) {
            throw std::runtime_error(fmt::format("it opens neither a USIM nor an ISIM: {}", refusal.what()));
        }
        usimJustRefused_ = !namesIsim(aid);
        return false;
    }
}

Octets BusCardAgent::transmit(std::span<const std::uint8_t> apdu, const Wait& wait) {
    const auto response = std::make_shared<Octets>();
    link_.call("Transmit", wait, writing(apdu), [response](sdbus::Message& reply) { reply >> *response; });
    return std::move(*response);
}

void BusCardAgent::close(const Wait& wait) {
    link_.call("Close", wait);
}

xcapclient::Bearer BusBearerAgent::connect(const Wait& wait) {
    // Held from the question on: a Connect that fails or comes late may still bring the bearer up.
    link_.loop().post([this] {
        cancelRelease();
        held_ = true;
    });
    const auto bearer = std::make_shared<xcapclient::Bearer>();
    try {
        link_.call("Connect", wait, {}, [bearer](sdbus::Message& reply) {
            bus::Dictionary values;
            reply >> values;
            *bearer = {bearerValue<std::string>(values, "interface"),
                       bearerValue<std::vector<std::string>>(values, "dns"), bearerValue<std::string>(values, "proxy")};
        });
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("agent {}: {}", link_.peer().name(), error.what()));
    }
    return *bearer;
}

void BusBearerAgent::releaseWhenIdle() {
    if (held_ && !idleTimer_) {
        idleTimer_ = link_.loop().schedule(EventLoop::Clock::now() + bearerIdleTime,
                                           [this] { release(patienceWithDisconnect, [] {}); });
    }
}

void BusBearerAgent::releaseNow(const EventLoop::Task& released) {
    if (held_) {
        release(patienceWhenClosing, released);
    } else {
        released();
    }
}

void BusBearerAgent::cancelRelease() {
    if (idleTimer_) {
        link_.loop().cancel(*idleTimer_);
        idleTimer_.reset();
    }
}

void BusBearerAgent::release(std::chrono::milliseconds patience, const EventLoop::Task& released) {
    cancelRelease();
    held_ = false;
    link_.peer().call("Disconnect", patience, {}, {}, [this, released](const sdbus::Error* error) {
        if (error != nullptr) {
            log_.write(Priority::Warning, "agent " + link_.peer().name(), "Disconnect failed: " + error->getMessage());
        }
        released();
    });
}

} // namespace xcapd
