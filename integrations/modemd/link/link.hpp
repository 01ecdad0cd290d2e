#pragma once

#include "link/netlink.hpp"
#include "link/note.hpp"

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace modemd::net {

/// Removes the addresses, routes and rules that a killed instance has left. It does not throw.
void removeLeftovers();

/// What the modem manager says of one IP family of a bearer.
struct IpConfig {
    /// Automatic is DHCP for IPv4. For IPv6 it is SLAAC, and `address` may be the link-local one to ask from.
    enum class Method { None, Static, Automatic, Ppp };

    Method method = Method::None;
    std::optional<Address> address;
    std::optional<Address> gateway;
    std::vector<std::string> dns;
    unsigned mtu = 0;
};

struct LinkConfig {
    std::string interface;
    IpConfig ipv4;
    IpConfig ipv6;

    /// Those that are addresses, each once.
    [[nodiscard]] std::vector<std::string> nameServers() const;
};

/// Makes an interface work for the sockets that are bound to it, and for no others: its routes are in a table of its
/// own, to which only its rules lead. The destructor puts everything back.
class Link {
public:
    /// For a bearer of ours. Throws Failure. `isOthers` is asked at the end, and must not throw: whether another
    /// program's connection has the interface by then.
    static std::unique_ptr<Link> configure(const LinkConfig& config, std::function<bool()> isOthers = {});
    /// For somebody else's connection, which keeps its addresses and routes. It mostly needs nothing; but ConnMan gives
    /// it no default route beside Wi-Fi's, and strict reverse-path filtering would drop its answers.
    static std::unique_ptr<Link> borrow(const LinkConfig& config);

    explicit Link(const std::string& interface);
    Link(const Link&) = delete;
    ~Link();

    /// Those that the bearer's addresses can reach.
    [[nodiscard]] const std::vector<std::string>& nameServers() const { return nameServers_; }

private:
    void bringUpQuietly(const LinkConfig& config);
    IpConfig autoconfigure(IpConfig config, std::chrono::seconds patience);
    void assign(const Address& address);
    void use(const IpConfig& config);
    void route(const Address& source, std::optional<Address> gateway, unsigned sourcePriority);
    void change(const std::string& setting, const std::string& value);

    Interface interface_;
    Note note_;
    std::function<bool()> isOthers_;
    std::vector<std::string> nameServers_;
};

} // namespace modemd::net
