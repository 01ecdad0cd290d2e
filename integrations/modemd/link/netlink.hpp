#pragma once

#include "glib.hpp"

#include <array>
#include <chrono>
#include <cstdint>
#include <libmnl/libmnl.h>
#include <optional>
#include <string>
#include <sys/socket.h>
#include <vector>

/// The kernel's interfaces, addresses, routes and rules. What reads or adds throws Failure; what removes says nothing,
/// because the thing may be gone already.
namespace modemd::net {

enum class Family : std::uint8_t { Ipv4 = AF_INET, Ipv6 = AF_INET6 };

struct Address {
    Family family = Family::Ipv4;
    std::array<std::uint8_t, 16> bytes{};

    /// None for nonsense, and for 0.0.0.0 and ::, by which modems mean that they have none. A /prefix is ignored.
    static std::optional<Address> parse(const std::string& text);
    static Address from(Family family, const void* bytes);

    [[nodiscard]] std::size_t size() const { return family == Family::Ipv4 ? 4 : 16; }
    [[nodiscard]] std::uint8_t bits() const { return static_cast<std::uint8_t>(size() * 8); }
    /// Of IPv6 only: fe80::/10.
    [[nodiscard]] bool isLinkLocal() const;
    [[nodiscard]] std::string text() const;
    bool operator==(const Address&) const = default;
};

struct Interface {
    unsigned index = 0;
    std::string name;
    unsigned mtu = 0;
    bool up = false;
    bool ppp = false;
    /// False for raw IP, where there is no neighbour to find.
    bool needsGateway = false;
};

struct Assigned {
    Address address;
    std::uint8_t prefix = 0;
    /// It has a lifetime, as one from SLAAC has.
    bool expires = false;
};

struct Route {
    bool isMainDefault = false;
    std::optional<Address> gateway;
};

/// Sends to `table` what comes from `source`, or else from a socket that is bound to `interface`.
struct Rule {
    Family family;
    unsigned priority;
    unsigned table;
    std::string interface;
    std::optional<Address> source;
};

std::vector<Interface> interfaces();
std::optional<Interface> findInterface(const std::string& name);
std::vector<Assigned> addressesOf(unsigned index);
std::vector<Route> routesOf(unsigned index, Family family);
/// An IPv6 neighbour that has advertised itself as a router.
std::optional<Address> routerOf(unsigned index);

void bringUp(unsigned index);
void takeDown(unsigned index);
void removeInterface(unsigned index);
/// Nothing happens where the driver refuses that size.
void setMtu(unsigned index, unsigned mtu);

/// Alone in its prefix, so that it brings no route with it; but a link-local address has its /64.
void addAddress(unsigned index, const Address& address);
/// Only with the prefix that addAddress() gives.
void removeAddress(unsigned index, const Address& address);
void addDefaultRoute(unsigned table, unsigned index, const Address& source, const std::optional<Address>& gateway);
void addRule(const Rule& rule);
/// Its default routes, and the rules that lead to it.
void removeTable(unsigned table);

/// Hears of new IPv6 addresses, and of the name servers that routers advertise (RFC 8106).
class AdvertisementListener {
public:
    explicit AdvertisementListener(unsigned index);

    /// False if nothing has happened by then.
    bool waitUntil(std::chrono::steady_clock::time_point deadline);
    [[nodiscard]] const std::vector<std::string>& nameServers() const { return nameServers_; }

private:
    void take(const nlmsghdr& message);

    unsigned index_;
    Owned<mnl_socket, mnl_socket_close> socket_;
    std::vector<std::string> nameServers_;
};

} // namespace modemd::net
