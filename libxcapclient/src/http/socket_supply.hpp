#pragma once

#include "http/curl.hpp"
#include "os/descriptor.hpp"

namespace xcapclient::http {

/// Gives libcurl a socket that is connected already, and opens any further ones. It binds those to the interface in
/// place of CURLOPT_INTERFACE, with which libcurl would bind the first one again, and fail.
class SocketSupply {
public:
    SocketSupply(Descriptor connected, std::string interface)
        : connected_(std::move(connected)), interface_(std::move(interface)) {}

    /// As CURLOPT_OPENSOCKETFUNCTION.
    curl_socket_t open(const curl_sockaddr& target);

private:
    Descriptor connected_;
    std::string interface_;
};

/// The bytes of the sockaddr to which `socket` is connected. Empty where it is not.
std::string peerOf(int socket);

} // namespace xcapclient::http
