#pragma once

#include <string>
#include <string_view>

namespace xcapctl {

/// Replaces the file whole or not at all. Only its owner can read it, since it holds numbers. Throws Failed.
void writePrivately(const std::string& path, std::string_view content);

} // namespace xcapctl
