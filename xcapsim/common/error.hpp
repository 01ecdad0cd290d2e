#pragma once

#include <stdexcept>

namespace xcapsim {

/// The user asked for something that makes no sense: a bad option, file or control command. The program exits with 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

} // namespace xcapsim
