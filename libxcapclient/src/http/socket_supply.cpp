#include "http/socket_supply.hpp"

#include <fcntl.h>
#include <sys/socket.h>

namespace xcapclient::http {

curl_socket_t SocketSupply::open(const curl_sockaddr& target) {
    const std::string_view address(reinterpret_cast<const char*>(&target.addr), target.addrlen);
    if (connected_ && peerOf(connected_.get()) == address) {
        return ::fcntl(std::exchange(connected_, Descriptor()).get(), F_DUPFD_CLOEXEC, 0);
    }
    const int opened = ::socket(target.family, target.socktype | SOCK_CLOEXEC, target.protocol);
    if (opened >= 0 && !interface_.empty() &&
        ::setsockopt(opened, SOL_SOCKET, SO_BINDTODEVICE, interface_.c_str(),
                     static_cast<socklen_t>(interface_.size())) != 0) {
        ::close(opened);
        return CURL_SOCKET_BAD;
    }
    return opened;
}

std::string peerOf(int socket) {
    sockaddr_storage peer{};
    socklen_t size = sizeof peer;
    const bool connected = ::getpeername(socket, reinterpret_cast<sockaddr*>(&peer), &size) == 0;
    return connected ? std::string(reinterpret_cast<const char*>(&peer), size) : "";
}

} // namespace xcapclient::http
