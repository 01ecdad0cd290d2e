#pragma once

#include "write/habits.hpp"
#include "write/replica.hpp"

namespace xcapclient::write {

struct WritePolicy {
    std::optional<Form> pinned; ///< the key `write`
    bool verify = true;
    std::chrono::milliseconds patience = usualPatience;
};

} // namespace xcapclient::write
