#pragma once

#include "failure.hpp"
#include "json.hpp"

namespace xcapctl {

/// One line of ASCII, so that it is safe for a terminal too.
std::string jsonText(const Json& value);

/// The object that --json prints for a failure.
Json errorObject(const Failure& failure);

} // namespace xcapctl
