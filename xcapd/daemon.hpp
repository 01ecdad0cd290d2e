#pragma once

#include "config/arguments.hpp"
#include "config/daemon_configuration.hpp"
#include "log.hpp"

#include <functional>

namespace xcapd {

/// Reads the configuration, at the start and at each SIGHUP. Throws ConfigurationError.
using ConfigurationLoader = std::function<Configuration()>;

/// Exports the lines, takes the bus name and answers calls until a signal says to stop. Throws when the bus cannot be
/// used or goes away. Either way, a write that has begun is finished first.
void serve(const ConfigurationLoader& load, bus::Kind bus, Log& log);

} // namespace xcapd
