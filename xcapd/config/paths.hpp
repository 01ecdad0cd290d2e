#pragma once

#include "config/arguments.hpp"

#include <string>

/// Where things are when nobody says otherwise.
namespace xcapd::paths {

std::string configurationFile();

/// Found from the program's own place, so that it is right under any prefix and in the build tree.
std::string profileDirectory();

/// Empty for a user without a home.
std::string stateDirectory(bus::Kind bus);

} // namespace xcapd::paths
