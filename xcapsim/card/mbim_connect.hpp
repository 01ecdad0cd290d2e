#pragma once

#include "card/mbim_buffer.hpp"
#include "card/packet_network.hpp"
#include "card/terminal.hpp"

namespace xcapsim::card::mbim {

/// MBIM 1.0 10.5.
enum class ConnectCid : std::uint32_t {
    DeviceCaps = 1,
    SubscriberReadyStatus = 2,
    RadioState = 3,
    Pin = 4,
    HomeProvider = 6,
    RegisterState = 9,
    PacketService = 10,
    SignalState = 11,
    Connect = 12,
    ProvisionedContexts = 13,
    IpConfiguration = 15,
    DeviceServices = 16,
    SubscribeList = 19,
};

inline const Bytes basicConnectService = hex("a289cc33bcbb8b4fb6b0133ec2aae6df");
inline const Bytes uiccService = hex("c2f6588ef0374bc98665f4d44bd09367");
inline const Bytes authService = hex("1d2b5ff70aa148b2aa5250f15767174e");
/// Qualcomm's. Its one command carries a QMUX frame each way.
inline const Bytes qmiService = hex("d1a30bc2f97a6e43bf65c7e24fb0f0d3");

/// The Basic Connect service of a modem that registers and attaches as soon as its radio is on and its card ready.
class BasicConnect {
public:
    using Indication = std::pair<ConnectCid, Bytes>;

    BasicConnect(Slot& slot, Terminal& terminal, PacketNetwork& network, Switches& switches);

    /// Throws Answer, CardMissing and std::out_of_range.
    Answer execute(const Request& request);
    /// What the request asks for, where it is one to connect. Throws std::out_of_range.
    static std::optional<Activation> activationOf(const Request& request);
    /// What has changed since the last call.
    std::vector<Indication> takeIndications();

private:
    bool registered() const { return radio_ && slot_.present() && slot_.card().pin().satisfied(); }
    std::size_t maxSessions() const { return switches_.on("one-session") ? 1 : 8; }
    std::string plmn() const { return slot_.card().profile().subscriber.plmn(); }
    Bytes subscriberStatus(bool present) const;
    Bytes registerState() const;
    Bytes packetService() const;
    Bytes deviceServices() const;
    Bytes provisionedContexts() const;
    Bytes connectionState(std::uint32_t session, Cause cause = Cause::None) const;
    Bytes ipConfiguration(std::uint32_t session) const;
    Answer pin(const Request& request);
    Answer connect(const Request& request);

    Slot& slot_;
    Terminal& terminal_;
    PacketNetwork& network_;
    Switches& switches_;
    bool radio_ = true;
    /// What the host has been told: the card, the states, and the context type of each active session.
    std::size_t insertions_;
    std::map<ConnectCid, Bytes> reported_;
    std::map<std::uint32_t, Bytes> sessions_;
};

} // namespace xcapsim::card::mbim
