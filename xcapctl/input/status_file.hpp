#pragma once

#include "daemon/call.hpp"

namespace xcapctl {

/// What `--json` has printed: statuses by name, or one with its "service". Whether the services and keys exist is for
/// the daemon to say. Throws InvalidArgs.
Statuses readStatuses(const std::string& path);

} // namespace xcapctl
