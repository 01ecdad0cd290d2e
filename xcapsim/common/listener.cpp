#include "common/listener.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <system_error>

namespace xcapsim {

Endpoint endpointOf(const sockaddr& address) {
    std::array<char, NI_MAXHOST> host{};
    const socklen_t size = address.sa_family == AF_INET6 ? sizeof(sockaddr_in6) : sizeof(sockaddr_in);
    getnameinfo(&address, size, host.data(), NI_MAXHOST, nullptr, 0, NI_NUMERICHOST);
    // The port has the same place in both families' addresses.
    return {host.data(), ntohs(reinterpret_cast<const sockaddr_in*>(&address)->sin_port)};
}

Endpoint boundEndpoint(int socket) {
    sockaddr_storage storage{};
    auto* address = reinterpret_cast<sockaddr*>(&storage);
    socklen_t size = sizeof storage;
    getsockname(socket, address, &size);
    return endpointOf(*address);
}

int listenOn(Endpoint& endpoint) {
    const auto step = "cannot listen on " + endpoint.authority();
    const addrinfo hints{.ai_flags = AI_PASSIVE | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(endpoint.host.c_str(), std::to_string(endpoint.port).c_str(), &hints, &found)) {
        throw std::runtime_error(fmt::format("{}: {}", step, gai_strerror(error)));
    }
    const std::unique_ptr<addrinfo, decltype(&freeaddrinfo)> address(found, freeaddrinfo);

    const int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const int on = 1;
    if (listener < 0 || setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) != 0 ||
        bind(listener, address->ai_addr, address->ai_addrlen) != 0 || listen(listener, SOMAXCONN) != 0) {
        const int error = errno;
        close(listener);
        throw std::system_error(error, std::generic_category(), step);
    }
    endpoint.port = boundEndpoint(listener).port;
    return listener;
}

} // namespace xcapsim
