#pragma once

#include "base/clock.hpp"
#include "http/curl.hpp"
#include "http/resolver.hpp"
#include "http/transport.hpp"
#include "os/descriptor.hpp"

#include <map>
#include <utility>

namespace xcapclient::http {

/// The bytes of the sockaddr to which `socket` is connected. Empty where it is not.
std::string peerOf(int socket);

/// The route to a peer, and what has been learnt on it: the addresses that its name servers gave, and our own.
/// It sets curl handles and sockets up for that route.
class Path {
public:
    Path(const Peer& peer, Route route) : peer_(peer), route_(std::move(route)) {}

    [[nodiscard]] const Peer& peer() const { return peer_; }
    [[nodiscard]] const Route& route() const { return route_; }

    /// Whether the interface is still the one, with the address, that the last connection was made from. Otherwise
    /// a request on that connection would wait for ever. Throws Unreachable where there is no such interface.
    bool isAsBefore(const Url& url);
    void connectedFrom(const char* address) { localAddress_ = address != nullptr ? address : ""; }

    /// For CURLOPT_RESOLVE: the route's own entries, and from its name servers whatever else `url` needs.
    StringList addressesFor(const Url& url, const Context& context);
    /// Whether addressesFor() would wait for the name servers about this host.
    [[nodiscard]] bool mustLookUp(const std::string& host, unsigned port) const;
    void learn(const std::string& host, const Addresses& found);
    void forgetAddresses() { known_.clear(); }

    [[nodiscard]] EasyHandle makeEasy() const;
    /// Sets what is the same for every request. `addresses` must outlive the transfer.
    void setUp(CURL* easy, const StringList& addresses) const;

    /// A socket that is connected already, for openSocket() to give to libcurl. Until it is withdrawn, further ones
    /// are bound to the interface here: with CURLOPT_INTERFACE, libcurl would bind the first one again, and fail.
    void offerSocket(Descriptor connected) { offered_ = std::move(connected); }
    void withdrawSocket() { offered_.reset(); }
    /// As CURLOPT_OPENSOCKETFUNCTION.
    curl_socket_t openSocket(const curl_sockaddr& target);

private:
    struct Known {
        std::string addresses;
        BootClock::time_point expiry;
    };

    Peer peer_;
    Route route_;
    unsigned interfaceIndex_ = 0;
    std::string localAddress_;
    std::map<std::string, Known> known_;
    std::optional<Descriptor> offered_; ///< empty once libcurl has taken it
};

} // namespace xcapclient::http
