#pragma once

#include "config/arguments.hpp"
#include "config/daemon_configuration.hpp"
#include "log.hpp"

namespace xcapd {

/// Exports the lines, takes the bus name and answers calls until a signal says to stop. Throws when the bus cannot be
/// used or goes away. Either way, a write that has begun is finished first.
void serve(const Configuration& configuration, bus::Kind bus, const Log& log);

} // namespace xcapd
