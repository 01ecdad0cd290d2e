#pragma once

#include "arguments.hpp"

#include <string>

/// Where things are when nobody says otherwise.
namespace xcapd::places {

/// Empty if the variable is not set.
std::string environment(const char* variable);

std::string configurationFile();

/// Found from the program's own place, so that it is right under any prefix and in the build tree.
std::string profileDirectory();

/// Empty for a user without a home.
std::string stateDirectory(BusKind bus);

} // namespace xcapd::places
