#pragma once

#include "net/arguments.hpp"

#include <string>
#include <vector>

namespace xcapsim {

/// The arguments of `xcapsim serve`.
struct ServeOptions {
    NetworkArguments network;
    std::string documentFile;
    std::string stateDir;
    std::vector<std::string> quirks;
    std::vector<std::string> faults;
    bool json = false;
    bool control = false;
};

/// Serves until SIGTERM, SIGINT or the end of control input, and returns the exit code.
/// Throws UsageError for bad options, and std::runtime_error where a port or the state directory cannot be had.
int runServe(const ServeOptions& options);

} // namespace xcapsim
