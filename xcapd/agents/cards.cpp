#include "agents/cards.hpp"

#include "bus/dictionary.hpp"

#include <cstring>
#include <utility>

namespace xcapd {

using xcapclient::AkaAgent;
using xcapclient::Wait;

namespace {

using Octets = std::vector<std::uint8_t>;

Peer::Writer writing(std::span<const std::uint8_t> bytes) {
    return [copy = Octets(bytes.begin(), bytes.end())](sdbus::Message& call) { call << copy; };
}

AkaAgent::Identity decodeIdentity(const bus::Dictionary& values) {
    return {.imsi = valueIn<std::string>(values, "imsi"),
            .mncLength = valueIn<std::uint32_t>(values, "mnc-length"),
            .iccid = valueIn<std::string>(values, "iccid"),
            .impi = valueIn<std::string>(values, "impi"),
            .impus = valueIn<std::vector<std::string>>(values, "impus"),
            .number = valueIn<std::string>(values, "number"),
            .voicemail = valueIn<std::string>(values, "voicemail")};
}

xcapclient::Secret keyIn(const bus::Dictionary& values, const char* name) {
    auto bytes = valueIn<Octets>(values, name);
    if (bytes.empty()) {
        return {};
    }
    xcapclient::Secret key({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    ::explicit_bzero(bytes.data(), bytes.size());
    return key;
}

AkaAgent::Answer decodeAnswer(const bus::Dictionary& values) {
    return {keyIn(values, "res"), keyIn(values, "ck"), keyIn(values, "ik"), keyIn(values, "auts")};
}

} // namespace

bool BusCardAgent::open(std::span<const std::uint8_t> aid, const Wait& wait) {
    const auto deadline = EventLoop::Clock::now() + wait.timeout;
    awaitClose();
    try {
        link_.call("Open", {timeUntil(deadline), wait.stop}, writing(aid));
        return true;
    } catch (const AgentRefusal& refusal) {
        if (!refusal.noApplication()) {
            throw xcapclient::AgentFailure(xcapclient::AgentFailure::Kind::Refused, refusal.what());
        }
        log_.write(Priority::Debug, "agent " + link_.peer().name(), refusal.what());
        return false;
    }
}

Octets BusCardAgent::transmit(std::span<const std::uint8_t> apdu, const Wait& wait) {
    const auto response = std::make_shared<Octets>();
    link_.call("Transmit", wait, writing(apdu), [response](sdbus::Message& reply) { reply >> *response; });
    return std::move(*response);
}

void BusCardAgent::close(const Wait& wait) {
    awaitClose();
    closing_ = link_.start("Close", wait.timeout);
}

void BusCardAgent::awaitClose() noexcept {
    try {
        if (const auto closing = std::exchange(closing_, nullptr)) {
            closing();
        }
    } catch (const std::exception& error) {
        log_.write(Priority::Debug, "agent", error.what());
    }
}

xcapclient::Secret BusCardAgent::command(std::string_view line, const Wait& wait) {
    const auto lines = std::make_shared<xcapclient::Secret>();
    commands_.value().call(
        "Command", wait, [copy = std::string(line)](sdbus::Message& call) { call << copy; },
        [lines](sdbus::Message& reply) {
            std::string text;
            reply >> text;
            *lines = xcapclient::Secret(text);
            ::explicit_bzero(text.data(), text.size());
        });
    return std::move(*lines);
}

DeviceCardAgent::DeviceCardAgent(sdbus::IConnection& connection, bus::Kind bus, EventLoop& loop, Port port,
                                 const CardDescription& description, const Log& log)
    : BusCardAgent({loop, Peer(connection, ModemService::name, ModemService::path, bus::cardAgentInterface)},
                   description, log),
      connection_(connection), service_(connection, bus), port_(std::move(port)) {}

bool DeviceCardAgent::open(std::span<const std::uint8_t> aid, const Wait& wait) {
    const auto deadline = EventLoop::Clock::now() + wait.timeout;
    awaitClose();
    located_ = false;
    locate({timeUntil(deadline), wait.stop});
    located_ = true;
    return BusCardAgent::open(aid, {timeUntil(deadline), wait.stop});
}

void DeviceCardAgent::close(const Wait& wait) {
    if (located_) {
        BusCardAgent::close(wait);
    }
}

void DeviceCardAgent::locate(const Wait& wait) {
    const auto object = std::make_shared<std::pair<std::string, sdbus::ObjectPath>>();
    awaitAgent(link().loop(), "DeviceSlot", wait, [this, object, timeout = wait.timeout](const Peer::Done& done) {
        service_.call(
            "DeviceSlot", timeout,
            [this](sdbus::Message& call) { call << port_.protocol << port_.device << port_.slot; },
            [object](sdbus::Message& reply) {
                object->first = bus::textOf(reply.getSender());
                reply >> object->second;
            },
            done);
    });
    link().loop().post(
        [this, object] { link().peer() = Peer(connection_, object->first, object->second, bus::cardAgentInterface); });
}

AkaAgent::Identity BusAkaAgent::identity(const Wait& wait) {
    return link_.ask("GetIdentity", wait, decodeIdentity);
}

AkaAgent::Answer BusAkaAgent::authenticate(std::span<const std::uint8_t> rand, std::span<const std::uint8_t> autn,
                                           const Wait& wait) {
    return link_.ask("Authenticate", wait, decodeAnswer,
                     [first = writing(rand), second = writing(autn)](sdbus::Message& call) {
                         first(call);
                         second(call);
                     });
}

} // namespace xcapd
