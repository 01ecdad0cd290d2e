#pragma once

#include <string>

namespace xcapsim {

/// The arguments of `xcapsim list`.
struct ListOptions {
    std::string what; ///< cases, quirks or faults
    bool json = false;
};

/// Returns the exit code.
int runList(const ListOptions& options);

} // namespace xcapsim
