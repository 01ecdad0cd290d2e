#pragma once

#include "base/clock.hpp"
#include "http/resolver.hpp"
#include "http/transport.hpp"

#include <map>

namespace xcapclient::http {

/// As CURLOPT_CLOSESOCKETFUNCTION. Where the socket's address has gone, what is unsent is discarded: over IPv6, the
/// kernel would send it over the next bearer on that interface.
int closeSocket(void* /*unused*/, int socket);

/// A route, and what has been learnt on it: the addresses that its name servers gave, and our own.
class Path {
public:
    explicit Path(Route route) : route_(std::move(route)) {}

    [[nodiscard]] const Route& route() const { return route_; }

    /// Whether the interface is still the one, with the address, that the last connection was made from. Otherwise
    /// a request on that connection would wait for ever. Throws Unreachable where there is no such interface.
    bool isAsBefore(const Peer& peer, const Url& url);
    void connectedFrom(std::string address) { localAddress_ = std::move(address); }

    /// For CURLOPT_RESOLVE: the route's own entries, and from its name servers whatever else `url` needs.
    std::vector<std::string> addressesFor(const Peer& peer, const Url& url, const Context& context);
    /// Whether addressesFor() would wait for the name servers about this host.
    [[nodiscard]] bool mustLookUp(const std::string& host, unsigned port) const;
    void learn(const std::string& host, const Addresses& found);
    void forgetAddresses() { known_.clear(); }

private:
    struct Known {
        std::string addresses;
        BootClock::time_point expiry;
    };

    [[nodiscard]] bool knows(const std::string& host) const;
    const std::string& addressesOf(const std::string& host, const Context& context);

    Route route_;
    unsigned interfaceIndex_ = 0;
    std::string localAddress_;
    std::map<std::string, Known> known_;
};

} // namespace xcapclient::http
