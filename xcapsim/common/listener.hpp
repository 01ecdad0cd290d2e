#pragma once

#include "common/endpoint.hpp"

namespace xcapsim {

/// Returns a listening socket that the caller owns, and fills in the port that it got. Throws std::runtime_error.
int listenOn(Endpoint& endpoint);

} // namespace xcapsim
