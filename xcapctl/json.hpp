#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

namespace xcapctl {

/// What the daemon returned, without its D-Bus types; and so what --json prints.
using Json = nlohmann::json;
using Strings = std::vector<std::string>;

} // namespace xcapctl
