#pragma once

#include "card/observer.hpp"
#include "common/switches.hpp"

#include <map>

namespace xcapsim::card {

constexpr const char* testImei = "001010000000008";
/// Where the quirk `roaming` puts the modem.
constexpr const char* visitedPlmn = "99999";

/// `Dhcp` is IPv4 of which the modem tells nothing. IPv6 always leaves the prefix to a router advertisement.
enum class Addressing { Ipv4, Ipv6, Ipv4v6, Dhcp };
enum class ApnType { Internet, Ims, Mms, Xcap };

/// An APN as the network accepts it, or as a modem's profile names it.
struct Apn {
    std::string name;
    std::string user;
    std::string password;
    ApnType type = ApnType::Internet;
    Addressing addressing = Addressing::Ipv4;
    std::string dns = "198.51.100.53";
    std::string dns6 = "2001:db8:1::53";

    std::string address() const { return sameIgnoringCase(name, "internet") ? "10.64.0.2" : "10.65.0.2"; }
    std::string gateway() const { return sameIgnoringCase(name, "internet") ? "10.64.0.1" : "10.65.0.1"; }
    /// The /64 that the gateway advertises.
    std::string prefix() const { return sameIgnoringCase(name, "internet") ? "2001:db8:64::" : "2001:db8:65::"; }
    bool hasIpv4() const { return addressing != Addressing::Ipv6; }
    bool hasIpv6() const { return addressing == Addressing::Ipv6 || addressing == Addressing::Ipv4v6; }
    /// Takes NAME[,KEY=VALUE]... Throws UsageError.
    static Apn parse(std::string_view text);
};

/// Four bytes or sixteen; none where the text is no address.
Bytes addressBytes(const std::string& text);

/// TS 24.008 10.5.6.6.
enum class Cause : std::uint32_t { None = 0, UnknownApn = 27, AuthenticationFailed = 29, Ipv4Only = 50, Ipv6Only = 51 };

/// What a host asks for.
struct Activation {
    std::uint32_t session = 0;
    std::string apn;
    std::string user;
    std::string password;
    bool ipv4 = true;
    bool ipv6 = true;
};

/// The operator's packet network, and the modem's connections to it.
class PacketNetwork {
public:
    /// Takes the values of --apn and --profile. Throws UsageError.
    PacketNetwork(const std::vector<std::string>& apns, const std::vector<std::string>& profiles, Switches& switches,
                  Observer& observer);

    const std::vector<Apn>& accepted() const { return accepted_; }
    const std::vector<Apn>& profiles() const { return profiles_; }
    /// By session.
    const std::map<std::uint32_t, Apn>& connections() const { return connections_; }
    /// Whether the fault `hold-connect` keeps this request waiting.
    bool holds(const Activation& request) const;
    Cause connect(const Activation& request);
    /// `by` is "host" or "network".
    void disconnect(std::uint32_t session, std::string_view by);
    /// The network ends the connections to this APN, or all.
    void drop(std::string_view apn = {});

private:
    Cause judge(const Activation& request, const Apn* apn) const;

    std::vector<Apn> accepted_;
    std::vector<Apn> profiles_;
    std::map<std::uint32_t, Apn> connections_;
    Switches& switches_;
    Observer& observer_;
};

} // namespace xcapsim::card
