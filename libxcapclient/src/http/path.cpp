#include "http/path.hpp"

#include "http/resolver.hpp"
#include "os/descriptor.hpp"
#include "text/text.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <net/if.h>
#include <unistd.h>
#include <utility>

namespace xcapclient::http {
namespace {

using namespace std::chrono_literals;

struct Endpoint {
    std::string host;
    unsigned port;
};

/// Trying to bind needs no netlink socket, which a hardened service may not have.
template <typename Address>
bool hasGone(const Address& address) {
    const auto* any = reinterpret_cast<const sockaddr*>(&address);
    const Descriptor probe(socket(any->sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
    return bind(probe.get(), any, sizeof address) != 0 && errno == EADDRNOTAVAIL;
}

bool hasGone(const std::string& address) {
    sockaddr_in four{.sin_family = AF_INET};
    sockaddr_in6 six{.sin6_family = AF_INET6};
    const bool isFour = inet_pton(AF_INET, address.c_str(), &four.sin_addr) == 1;
    if (!isFour && inet_pton(AF_INET6, address.c_str(), &six.sin6_addr) != 1) {
        return false;
    }
    return isFour ? hasGone(four) : hasGone(six);
}

/// What libcurl would look up itself. Most proxies find the server on their own.
std::vector<Endpoint> endpointsFor(const Url& url, const Route& route) {
    const auto proxy = Proxy::parse(route.proxy);
    if (!proxy) {
        return {{url.host, url.port}};
    }
    std::vector<Endpoint> endpoints{{proxy->host, proxy->port}};
    if (proxy->scheme == "socks4" || proxy->scheme == "socks5") {
        endpoints.push_back({url.host, url.port});
    }
    return endpoints;
}

} // namespace

int closeSocket(void* /*unused*/, int socket) {
    sockaddr_storage local{};
    socklen_t size = sizeof local;
    if (getsockname(socket, reinterpret_cast<sockaddr*>(&local), &size) == 0 && hasGone(local)) {
        const linger discard{.l_onoff = 1, .l_linger = 0};
        setsockopt(socket, SOL_SOCKET, SO_LINGER, &discard, sizeof discard);
    }
    return close(socket);
}

bool Path::isAsBefore(const Peer& peer, const Url& url) {
    const auto index = route_.interface.empty() ? 0 : if_nametoindex(route_.interface.c_str());
    if (index == 0 && !route_.interface.empty()) {
        const auto message = fmt::format("cannot reach {} at {}: there is no interface \"{}\"; check that the bearer "
                                         "is up, and `interface`",
                                         peer.role, url.authority(), route_.interface);
        throw RequestFailed({ErrorCode::Unreachable, message}, Stage::Starting);
    }
    const auto address = std::exchange(localAddress_, {});
    return std::exchange(interfaceIndex_, index) == index && !hasGone(address);
}

std::vector<std::string> Path::addressesFor(const Peer& peer, const Url& url, const Context& context) {
    auto entries = route_.resolve;
    for (const auto& [host, port] : route_.dns.empty() ? std::vector<Endpoint>() : endpointsFor(url, route_)) {
        if (isNumericHost(host) || route_.resolves(host, port)) {
            continue;
        }
        try {
            entries.push_back(fmt::format("{}:{}:{}", host, port, addressesOf(host, context)));
        } catch (const Error& error) {
            context.throwIfCancelled();
            const auto message =
                fmt::format("cannot reach {} at {}: DNS cannot resolve {}: {}; check the APN, `dns` and `{}`",
                            peer.role, url.authority(), host == url.host ? "its name" : "the proxy's name",
                            error.what(), host == url.host ? peer.setting : "proxy");
            throw RequestFailed({error.code(), message}, Stage::Resolving);
        }
    }
    return entries;
}

bool Path::mustLookUp(const std::string& host, unsigned port) const {
    return !route_.dns.empty() && !isNumericHost(host) && !route_.resolves(host, port) && !knows(host);
}

void Path::learn(const std::string& host, const Addresses& found) {
    // At least for a call, whose requests share a connection whatever the name says meanwhile.
    known_[host] = {text::join(found.list, ","),
                    BootClock::now() + std::clamp<std::chrono::seconds>(found.lifetime, 2min, 1h)};
}

bool Path::knows(const std::string& host) const {
    const auto known = known_.find(host);
    return known != known_.end() && BootClock::now() < known->second.expiry;
}

const std::string& Path::addressesOf(const std::string& host, const Context& context) {
    if (!knows(host)) {
        learn(host, lookUp(host, route_, context));
        context.trace("http", fmt::format("DNS: {} is {}", host, known_[host].addresses));
    }
    return known_[host].addresses;
}

} // namespace xcapclient::http
