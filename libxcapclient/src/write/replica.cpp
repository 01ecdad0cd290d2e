#include "write/replica.hpp"

#include "write/write_time.hpp"
#include "xcap/reply.hpp"

namespace xcapclient::write {

bool sameEtag(const Etag& one, const Etag& other) {
    return one && other && xcap::strongSpelling(*one) == xcap::strongSpelling(*other);
}

Freshness freshnessOf(const Etag& before, const Etag& written, const Etag& read) {
    if (before && read && !sameEtag(before, read)) {
        return Freshness::Current;
    }
    return sameEtag(before, written) ? Freshness::StaleOrIgnored : Freshness::Stale;
}

void ReplicaWait::wrote() {
    wroteAt_ = Clock::now();
    pauses_ = 0;
}

bool ReplicaWait::pause(const Context& context) {
    const auto length = backOff(pauses_++);
    if (context.remaining() < 2 * length) {
        return false;
    }
    context.pause(length);
    return true;
}

} // namespace xcapclient::write
