#pragma once

#include <string>

namespace xcapsim {

/// Reads a file that the user named. Throws UsageError where it cannot be read, or is over the limit.
std::string readWholeFile(const std::string& path, std::size_t maxSize = std::size_t{64} << 20);

} // namespace xcapsim
