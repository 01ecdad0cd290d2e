#pragma once

#include "base/context.hpp"

namespace xcapclient::write {

/// How much longer a write may wait. None starts in the last quarter of the timeout, which is for its outcome.
inline Context::Duration timeToSpare(const Context& context) {
    return context.remaining() - context.timeout() / 4;
}

inline bool isTooLateToWrite(const Context& context) {
    return timeToSpare(context) < Context::Duration::zero();
}

} // namespace xcapclient::write
