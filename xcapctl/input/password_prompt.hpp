#pragma once

#include <string>
#include <string_view>

namespace xcapctl {

/// One line of standard input. On a terminal it is asked for, and not echoed.
std::string readSecret(std::string_view what);

} // namespace xcapctl
