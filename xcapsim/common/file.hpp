#pragma once

#include <string>

namespace xcapsim {

/// Reads a file that the user named. Throws UsageError where it cannot be read, or is larger than 64 MiB.
std::string readWholeFile(const std::string& path);

} // namespace xcapsim
