#pragma once

#include "common/endpoint.hpp"

struct sockaddr;

namespace xcapsim {

/// Returns a listening socket that the caller owns, and fills in the port that it got. Throws std::runtime_error.
int listenOn(Endpoint& endpoint);

/// An address of IPv4 or IPv6, in numbers.
Endpoint endpointOf(const sockaddr& address);
Endpoint boundEndpoint(int socket);

} // namespace xcapsim
