#pragma once

#include "base/bytes.hpp"
#include "base/context.hpp"

#include <algorithm>
#include <xcapclient/error.hpp>

namespace xcapclient::write {

/// How much longer a write may wait. None starts in the last quarter of the timeout, which is for its outcome.
inline Context::Duration timeToSpare(const Context& context) {
    return context.remaining() - context.timeout() / 4;
}

inline bool isTooLateToWrite(const Context& context) {
    return timeToSpare(context) < Context::Duration::zero();
}

/// For a call with a single write, which cannot be cancelled from here on. Throws Timeout where it is too late to
/// `act`.
inline Context commitToWrite(const Context& context, const std::string& act) {
    if (isTooLateToWrite(context)) {
        throw Error(ErrorCode::Timeout, "too little of the timeout was left to " + act + "; try again");
    }
    context.throwIfCancelled();
    return context.committed();
}

/// A request may use two thirds of the time. The rest is for finding out what became of one that hangs.
inline Context leavingAThird(const Context& context) {
    return context.within(context.remaining() * 2 / 3);
}

/// 20 ms, then twice as long each round, up to half a second.
inline Context::Duration backOff(unsigned round) {
    return std::min(Context::Duration(20U << std::min(round, 5U)), Context::Duration(500));
}

/// Random, so that two devices that collide once do not collide again.
inline Context::Duration jitter(unsigned round) {
    return backOff(round) / 2 * randomBytes(1).front() / 255;
}

} // namespace xcapclient::write
