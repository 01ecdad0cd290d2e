#pragma once

#include <string>
#include <string_view>

namespace xcapclient::text {

/// The hunks of a unified diff between two texts whose lines all end in a newline, under the labels "before" and
/// "after". Empty where they are equal.
std::string unifiedDiff(std::string_view before, std::string_view after);

} // namespace xcapclient::text
