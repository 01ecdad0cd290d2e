#pragma once

#include "config/configuration.hpp"

namespace xcapclient::client {

/// How servers are reached in this call: as configured, or over the bearer that the agent brings up now.
/// Throws Unreachable where the agent fails, or returns what cannot be used.
http::Route bringUpBearer(const Configuration& configuration, const Context& context);

} // namespace xcapclient::client
