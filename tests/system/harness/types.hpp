#pragma once

#include <map>
#include <string>
#include <vector>

namespace harness {

/// A command line, or any other list of texts.
using Words = std::vector<std::string>;

/// Configuration keys or environment variables, with their values.
using Keys = std::map<std::string, std::string>;

inline Words operator+(Words left, const Words& right) {
    left.insert(left.end(), right.begin(), right.end());
    return left;
}

/// Where both have a key, the right one wins.
inline Keys operator+(Keys left, Keys right) {
    right.merge(left);
    return right;
}

} // namespace harness
