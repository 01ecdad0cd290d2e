#include "card/mbim_connect.hpp"

#include <array>

namespace xcapsim::card::mbim {
namespace {

constexpr std::size_t gsmClass = 1;
constexpr std::size_t lteClass = 0x20;

enum IpType : std::uint32_t { Ipv4Type = 1, Ipv6Type = 2, Ipv4v6Type = 3 };

Bytes contextType(ApnType type) {
    constexpr std::array uuids{"7e5e2a7e4e6f7272736b656e7e5e2a7e", "21610d0130744bce9425b53a07d697d6",
                               "4672666472696bc69624d1d35389aca9", "50d378a7baa54a50b8723fe5bb463411"};
    return hex(uuids.at(static_cast<std::size_t>(type)));
}

Bytes deviceCaps(std::size_t maxSessions) {
    constexpr std::size_t embedded = 1;
    constexpr std::size_t noVoice = 1;
    constexpr std::size_t removableSim = 2;
    Buffer caps;
    caps.add({embedded, gsmClass, noVoice, removableSim, lteClass, 0, 0, maxSessions});
    return caps.text("").text(testImei).text("1").text("xcapsim").bytes();
}

Bytes serviceElement(const Bytes& service, std::initializer_list<std::size_t> cids) {
    return concat({service, words({0, 0, cids.size()}), words(cids)});
}

} // namespace

BasicConnect::BasicConnect(Slot& slot, Terminal& terminal, PacketNetwork& network, Switches& switches)
    : slot_(slot), terminal_(terminal), network_(network), switches_(switches), insertions_(slot.insertions()) {
    takeIndications();
}

Answer BasicConnect::execute(const Request& request) {
    switch (static_cast<ConnectCid>(request.cid)) {
    case ConnectCid::DeviceCaps:
        return {deviceCaps(maxSessions())};
    case ConnectCid::SubscriberReadyStatus:
        return {subscriberStatus(slot_.present())};
    case ConnectCid::RadioState:
        radio_ = request.set ? request.word(0) != 0 : radio_;
        return {words({1, radio_ ? 1U : 0U})};
    case ConnectCid::Pin:
        return pin(request);
    case ConnectCid::HomeProvider:
        require(slot_.present(), Result::SimNotInserted);
        return {Buffer().text(plmn()).add({1}).text("xcapsim").add({gsmClass, 99, 99}).bytes()};
    case ConnectCid::RegisterState:
        return {registerState()};
    case ConnectCid::PacketService:
        return {packetService()};
    case ConnectCid::SignalState:
        return {words({20, 99, 0, 0, 0})};
    case ConnectCid::Connect:
        return connect(request);
    case ConnectCid::ProvisionedContexts:
        require(!request.set, Result::NoDeviceSupport);
        return {provisionedContexts()};
    case ConnectCid::IpConfiguration:
        return {ipConfiguration(request.word(0))};
    case ConnectCid::DeviceServices:
        return {deviceServices()};
    case ConnectCid::SubscribeList:
        return {request.buffer};
    }
    return {{}, Result::NoDeviceSupport};
}

std::vector<BasicConnect::Indication> BasicConnect::takeIndications() {
    std::vector<Indication> changes;
    const auto report = [&](ConnectCid cid, const Bytes& state) {
        if (std::exchange(reported_[cid], state) != state) {
            changes.emplace_back(cid, state);
        }
    };
    // One card must leave before another comes.
    const bool swapped = std::exchange(insertions_, slot_.insertions()) != slot_.insertions();
    if (swapped || !registered()) {
        network_.drop();
    }
    for (const auto& entry : std::map(sessions_)) {
        if (!network_.connections().contains(entry.first)) {
            changes.emplace_back(ConnectCid::Connect, connectionState(entry.first));
            sessions_.erase(entry.first);
        }
    }
    if (swapped) {
        report(ConnectCid::SubscriberReadyStatus, subscriberStatus(false));
    }
    report(ConnectCid::SubscriberReadyStatus, subscriberStatus(slot_.present()));
    report(ConnectCid::RegisterState, registerState());
    report(ConnectCid::PacketService, packetService());
    return changes;
}

// 10.5.2.
Bytes BasicConnect::subscriberStatus(bool present) const {
    constexpr std::size_t initialized = 1;
    constexpr std::size_t notInserted = 2;
    constexpr std::size_t locked = 6;
    const bool ready = present && slot_.card().pin().satisfied();
    Buffer status;
    status.add({ready ? initialized : present ? locked : notInserted});
    return status.text(ready ? slot_.reportedImsi() : "").text(present ? slot_.card().iccid() : "").add({0, 0}).bytes();
}

// 10.5.4. The PIN can only be entered.
Answer BasicConnect::pin(const Request& request) {
    constexpr std::size_t pin1 = 2;
    constexpr std::size_t puk1 = 11;
    require(slot_.present(), Result::SimNotInserted);
    const auto& state = slot_.card().pin();
    bool accepted = true;
    if (request.set) {
        require(request.word(0) == pin1 && request.word(1) == 0, Result::NoDeviceSupport);
        require(Pin::wellFormed(request.text(2)), Result::InvalidParameters);
        accepted = terminal_.verifyPin(request.text(2));
    }
    return {state.satisfied()       ? words({0, 0, 0})
            : state.attempts() == 0 ? words({puk1, 1, 10})
                                    : words({pin1, 1, state.attempts()}),
            accepted ? Result::Success : Result::Failure};
}

// 10.5.9.
Bytes BasicConnect::registerState() const {
    constexpr std::size_t deregistered = 1;
    constexpr std::size_t home = 3;
    constexpr std::size_t roaming = 4;
    constexpr std::size_t automatic = 1;
    if (!registered()) {
        return Buffer().add({0, deregistered, automatic, 0, gsmClass}).text("").text("").text("").add({0}).bytes();
    }
    const bool away = switches_.on("roaming");
    Buffer state;
    state.add({0, away ? roaming : home, automatic, lteClass, gsmClass});
    return state.text(away ? visitedPlmn : plmn()).text("xcapsim").text("").add({0}).bytes();
}

// 10.5.10. The two speeds have 64 bits each.
Bytes BasicConnect::packetService() const {
    constexpr std::size_t attached = 2;
    constexpr std::size_t detached = 4;
    return registered() ? words({0, attached, lteClass, 50000000, 0, 100000000, 0})
                        : words({0, detached, 0, 0, 0, 0, 0});
}

// 10.5.12.
std::optional<Activation> BasicConnect::activationOf(const Request& request) {
    if (request.service != basicConnectService || static_cast<ConnectCid>(request.cid) != ConnectCid::Connect ||
        !request.set || request.word(1) == 0) {
        return std::nullopt;
    }
    const auto type = request.word(10);
    return Activation{request.word(0), request.text(2),  request.text(4),
                      request.text(6), type != Ipv6Type, type != Ipv4Type};
}

Answer BasicConnect::connect(const Request& request) {
    const auto session = request.word(0);
    const auto activation = activationOf(request);
    require(!activation || sessions_.size() < maxSessions(), Result::MaxActivatedContexts);
    require(session < maxSessions() || sessions_.contains(session), Result::InvalidParameters);
    if (activation) {
        const auto type = slice(request.buffer, 44, 16);
        require(slot_.present(), Result::SimNotInserted);
        require(slot_.card().pin().satisfied(), Result::PinRequired);
        require(registered(), Result::NotRegistered);
        require(!sessions_.contains(session), Result::MaxActivatedContexts);
        if (const auto cause = network_.connect(*activation); cause != Cause::None) {
            return {connectionState(session, cause), Result::Failure};
        }
        sessions_[session] = type;
    } else if (request.set) {
        require(sessions_.erase(session) == 1, Result::ContextNotActivated);
        network_.disconnect(session, "host");
    }
    return {connectionState(session)};
}

Bytes BasicConnect::connectionState(std::uint32_t session, Cause cause) const {
    constexpr std::size_t activated = 1;
    constexpr std::size_t deactivated = 3;
    const auto found = network_.connections().find(session);
    if (found == network_.connections().end()) {
        return concat({words({session, deactivated, 0, 0}), contextType(ApnType::Internet),
                       words({static_cast<std::size_t>(cause)})});
    }
    const auto addressing = found->second.addressing;
    const auto type = addressing == Addressing::Ipv6     ? Ipv6Type
                      : addressing == Addressing::Ipv4v6 ? Ipv4v6Type
                                                         : Ipv4Type;
    return concat({words({session, activated, 0, type}), sessions_.at(session), words({0})});
}

// 10.5.13.
Bytes BasicConnect::provisionedContexts() const {
    constexpr std::size_t pap = 1;
    std::vector<Bytes> contexts;
    for (const auto& profile : network_.profiles()) {
        Buffer context;
        context.add({contexts.size() + 1}).raw(contextType(profile.type));
        context.text(profile.name).text(profile.user).text(profile.password);
        contexts.push_back(context.add({0, profile.user.empty() ? 0 : pap}).bytes());
    }
    return Buffer().add({contexts.size()}).list(contexts).bytes();
}

// 10.5.20. Of IPv6 the network gives only the interface identifier (TS 23.401 5.3.1.2.2).
Bytes BasicConnect::ipConfiguration(std::uint32_t session) const {
    require(network_.connections().contains(session), Result::ContextNotActivated);
    const auto& apn = network_.connections().at(session);
    const bool four = apn.addressing == Addressing::Ipv4 || apn.addressing == Addressing::Ipv4v6;
    const bool six = apn.hasIpv6();
    const auto dns = addressBytes(four ? apn.dns : "");
    const auto dns6 = addressBytes(six ? apn.dns6 : "");
    const auto count = [](const Bytes& element) { return element.empty() ? 0U : 1U; };
    // The bits say what is there: 1 address, 2 gateway, 4 name server, 8 MTU.
    Buffer info;
    info.add({session, four ? 11 + 4 * count(dns) : 0, six ? 9 + 4 * count(dns6) : 0});
    for (const auto& address : {four ? concat({words({24}), addressBytes(apn.address())}) : Bytes{},
                                six ? concat({words({64}), addressBytes("fe80::2")}) : Bytes{}}) {
        info.add({count(address)}).offset(address);
    }
    info.offset(addressBytes(four ? apn.gateway() : "")).offset({});
    info.add({count(dns)}).offset(dns).add({count(dns6)}).offset(dns6);
    return info.add({four ? 1500U : 0U, six ? 1500U : 0U}).bytes();
}

Bytes BasicConnect::deviceServices() const {
    std::vector<Bytes> services{serviceElement(basicConnectService, {1, 2, 3, 4, 6, 9, 10, 11, 12, 13, 15, 16, 19})};
    if (!switches_.on("no-uicc-service")) {
        services.push_back(switches_.on("channels-only")         ? serviceElement(uiccService, {2, 3, 4})
                           : switches_.on("no-application-list") ? serviceElement(uiccService, {1, 2, 3, 4})
                                                                 : serviceElement(uiccService, {1, 2, 3, 4, 7}));
    }
    if (switches_.on("mbim-aka")) {
        services.push_back(serviceElement(authService, {1}));
    }
    if (switches_.on("qmi-in-mbim")) {
        services.push_back(serviceElement(qmiService, {1}));
    }
    return Buffer().add({services.size(), 0}).list(services).bytes();
}

} // namespace xcapsim::card::mbim
