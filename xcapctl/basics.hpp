#pragma once

#include "os/os.hpp"
#include "text/text.hpp"

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

/// The short names that all of xcapctl uses.
namespace xcapctl {

namespace os = xcapclient::os;
namespace text = xcapclient::text;

using text::printable;

/// What the daemon returned, without its D-Bus types; and so what --json prints.
using Json = nlohmann::json;
using Strings = std::vector<std::string>;

} // namespace xcapctl
