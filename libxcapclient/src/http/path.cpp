#include "http/path.hpp"

#include "http/reply_reader.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <net/if.h>
#include <unistd.h>

namespace xcapclient::http {
namespace {

using namespace std::chrono_literals;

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
    if (inet_pton(AF_INET, address.c_str(), &four.sin_addr) == 1) {
        return hasGone(four);
    }
    return inet_pton(AF_INET6, address.c_str(), &six.sin6_addr) == 1 && hasGone(six);
}

/// What libcurl would look up itself. Most proxies find the server on their own.
std::vector<std::pair<std::string, unsigned>> hostsAndPorts(const Url& url, const Route& route) {
    const auto proxy = Proxy::parse(route.proxy);
    if (!proxy) {
        return {{url.host, url.port}};
    }
    if (proxy->scheme == "socks4" || proxy->scheme == "socks5") {
        return {{proxy->host, proxy->port}, {url.host, url.port}};
    }
    return {{proxy->host, proxy->port}};
}

/// As CURLOPT_CLOSESOCKETFUNCTION. Where the socket's address has gone, what is unsent is discarded: over IPv6, the
/// kernel would send it over the next bearer on that interface.
int closeSocket(void* /*unused*/, int socket) {
    sockaddr_storage local{};
    socklen_t size = sizeof local;
    if (getsockname(socket, reinterpret_cast<sockaddr*>(&local), &size) == 0 && hasGone(local)) {
        const linger discard{.l_onoff = 1, .l_linger = 0};
        setsockopt(socket, SOL_SOCKET, SO_LINGER, &discard, sizeof discard);
    }
    return close(socket);
}

} // namespace

std::string peerOf(int socket) {
    sockaddr_storage peer{};
    socklen_t size = sizeof peer;
    const bool connected = ::getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &size) == 0;
    return connected ? std::string(reinterpret_cast<const char*>(&peer), size) : "";
}

bool Path::isAsBefore(const Url& url) {
    const auto index = route_.interface.empty() ? 0 : if_nametoindex(route_.interface.c_str());
    if (index == 0 && !route_.interface.empty()) {
        const auto message = fmt::format("cannot reach {} at {}: there is no interface \"{}\"; check that the bearer "
                                         "is up, and `interface`",
                                         peer_.role, url.authority(), route_.interface);
        throw RequestFailed({ErrorCode::Unreachable, message}, Stage::Starting);
    }
    const auto address = std::exchange(localAddress_, {});
    return std::exchange(interfaceIndex_, index) == index && !hasGone(address);
}

StringList Path::addressesFor(const Url& url, const Context& context) {
    StringList entries;
    for (const auto& entry : route_.resolve) {
        append(entries, entry);
    }
    if (route_.dns.empty()) {
        return entries;
    }
    for (const auto& [host, port] : hostsAndPorts(url, route_)) {
        if (isNumericHost(host) || route_.resolves(host, port)) {
            continue;
        }
        try {
            if (mustLookUp(host, port)) {
                learn(host, lookUp(host, route_, context));
                context.trace("http", fmt::format("DNS: {} is {}", host, known_[host].addresses));
            }
            append(entries, fmt::format("{}:{}:{}", host, port, known_[host].addresses));
        } catch (const Error& error) {
            context.throwIfCancelled();
            const auto message =
                fmt::format("cannot reach {} at {}: DNS cannot resolve {}: {}; check the APN, `dns` and `{}`",
                            peer_.role, url.authority(), host == url.host ? "its name" : "the proxy's name",
                            error.what(), host == url.host ? peer_.setting : "proxy");
            throw RequestFailed({error.code(), message}, Stage::Resolving);
        }
    }
    return entries;
}

bool Path::mustLookUp(const std::string& host, unsigned port) const {
    const bool isKnown = known_.contains(host) && BootClock::now() < known_.at(host).expiry;
    return !route_.dns.empty() && !isNumericHost(host) && !route_.resolves(host, port) && !isKnown;
}

void Path::learn(const std::string& host, const Addresses& found) {
    // At least for a call, whose requests share a connection whatever the name says meanwhile.
    known_[host] = {text::join(found.list, ","),
                    BootClock::now() + std::clamp<std::chrono::seconds>(found.lifetime, 2min, 1h)};
}

EasyHandle Path::makeEasy() const {
    EasyHandle easy(newHandle(curl_easy_init));
    if (peer_.cookies) {
        // An empty CURLOPT_COOKIEFILE would do, but libcurl 7.88 leaks it. This adds a comment to a jar in memory.
        setOption(easy.get(), CURLOPT_COOKIELIST, "#");
    }
    return easy;
}

void Path::setUp(CURL* easy, const StringList& addresses) const {
    const auto& product = route_.userAgent;
    const auto agent = fmt::format("{}{}{}", product.empty() ? "xcapd/" XCAPCLIENT_VERSION : product,
                                   peer_.token.empty() ? "" : " ", peer_.token);
    setOption(easy, CURLOPT_USERAGENT, agent.c_str());
    setOption(easy, CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
    setOption(easy, CURLOPT_SSLVERSION, static_cast<long>(CURL_SSLVERSION_TLSv1_2));
    setOption(easy, CURLOPT_PATH_AS_IS, 1L);
    setOption(easy, CURLOPT_HTTP_CONTENT_DECODING, 0L); // rspauth covers the body as it was sent
    setOption(easy, CURLOPT_MAXFILESIZE_LARGE, static_cast<curl_off_t>(maxBodySize));
    setOption(easy, CURLOPT_NOSIGNAL, 1L);
    setOption(easy, CURLOPT_QUICK_EXIT, 1L); // or giving up would wait for a getaddrinfo() that hangs

    if (route_.onDemand) {
        // Such a bearer is released after 30 idle seconds, and no peer is told that its connections are dead.
        setOption(easy, CURLOPT_MAXAGE_CONN, 25L);
        setOption(easy, CURLOPT_CLOSESOCKETFUNCTION, &closeSocket);
    }
    // Even when they are empty, these two keep libcurl from reading the environment's.
    setOption(easy, CURLOPT_PROXY, route_.proxy.c_str());
    setOption(easy, CURLOPT_NOPROXY, "");
    setOption(easy, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    if (!route_.interface.empty() && !offered_) {
        setOption(easy, CURLOPT_INTERFACE, ("if!" + route_.interface).c_str());
    }
    if (!route_.caFile.empty()) {
        setOption(easy, CURLOPT_CAINFO, route_.caFile.c_str());
        curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr); // not every TLS library has one
    }
    setOption(easy, CURLOPT_RESOLVE, addresses.get());
}

curl_socket_t Path::openSocket(const curl_sockaddr& target) {
    const std::string_view address(reinterpret_cast<const char*>(&target.addr), target.addrlen);
    if (offered_ && peerOf(offered_->get()) == address) {
        return ::fcntl(std::exchange(*offered_, Descriptor()).get(), F_DUPFD_CLOEXEC, 0);
    }
    const int opened = ::socket(target.family, target.socktype | SOCK_CLOEXEC, target.protocol);
    if (offered_ && opened >= 0 && !route_.interface.empty() &&
        ::setsockopt(opened, SOL_SOCKET, SO_BINDTODEVICE, route_.interface.c_str(),
                     static_cast<socklen_t>(route_.interface.size())) != 0) {
        ::close(opened);
        return CURL_SOCKET_BAD;
    }
    return opened;
}

} // namespace xcapclient::http
