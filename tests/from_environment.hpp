#pragma once

#include <cstdlib>
#include <string>

/// The number in an environment variable, by which a random test is made longer or different.
inline unsigned fromEnvironment(const char* variable, unsigned otherwise) {
    const char* value = std::getenv(variable);
    return value != nullptr ? static_cast<unsigned>(std::stoul(value)) : otherwise;
}
