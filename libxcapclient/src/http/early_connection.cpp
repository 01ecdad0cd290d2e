#include "http/early_connection.hpp"

#include "http/handles.hpp"

#include <array>
#include <fcntl.h>
#include <net/if.h>
#include <poll.h>
#include <sys/socket.h>

namespace xcapclient::http {
namespace {

/// Before Linux 5.7 that takes a privilege. Without it libcurl binds to an address, which SocketSupply does not.
bool isBoundToDevice(int socket) {
    std::array<char, IFNAMSIZ> name{};
    socklen_t size = name.size();
    return ::getsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, name.data(), &size) == 0 && size != 0;
}

} // namespace

EarlyConnection::EarlyConnection(const Peer& peer, Url url, Path& path)
    : peer_(peer), url_(std::move(url)), path_(path) {
    advance();
}

bool EarlyConnection::advance() {
    try {
        if (!ended_ && !easy_ && hasAddresses()) {
            connect();
        }
        ended_ = ended_ || (easy_ && !performAll(multi_.get()).empty());
    } catch (const Error&) {
        ended_ = true;
    }
    return !ended_;
}

bool EarlyConnection::hasAddresses() {
    if (!path_.mustLookUp(url_.host, url_.port)) {
        return true;
    }
    if (!lookup_) {
        lookup_ = startLookUp(url_.host, path_.route());
    }
    const auto found = lookup_();
    if (found) {
        path_.learn(url_.host, *found);
    }
    return found.has_value();
}

void EarlyConnection::connect() {
    for (const auto& entry : path_.addressesFor(peer_, url_, Context(Context::Duration::zero()))) {
        append(addresses_, entry);
    }
    multi_ = makeMulti();
    easy_ = makeEasy(peer_);
    setUp(easy_.get(), peer_, path_.route(), addresses_.get());
    // Without TLS, whose handshake belongs to the handle that sends the request.
    auto plain = url_;
    plain.tls = false;
    setOption(easy_.get(), CURLOPT_URL, plain.origin().c_str());
    setOption(easy_.get(), CURLOPT_PORT, static_cast<long>(url_.port));
    setOption(easy_.get(), CURLOPT_CONNECT_ONLY, 1L);
    attachment_ = attach(multi_.get(), easy_.get());
}

Descriptor EarlyConnection::take() {
    curl_socket_t socket = CURL_SOCKET_BAD;
    if (!advance() && attachment_) {
        curl_easy_getinfo(easy_.get(), CURLINFO_ACTIVESOCKET, &socket);
    }
    pollfd hungUp{socket, POLLIN, 0};
    const bool usable = socket != CURL_SOCKET_BAD && ::poll(&hungUp, 1, 0) == 0 &&
                        (path_.route().interface.empty() || isBoundToDevice(socket));
    return Descriptor(usable ? ::fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1);
}

} // namespace xcapclient::http
