#include "write/replica.hpp"

#include "write/write_time.hpp"
#include "xcap/reply.hpp"

#include <algorithm>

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

void ReplacedVersions::add(const Snapshot& former) {
    constexpr std::size_t mostKept = 16;
    versions_.push_back({former.etag, former.document->hash(), BootClock::now() + longestLag});
    if (versions_.size() > mostKept) {
        versions_.pop_front();
    }
}

void ReplacedVersions::settle(const Snapshot& current) {
    current_ = current.etag;
    if (current.document) {
        std::erase_if(versions_,
                      [content = current.document->hash()](const Version& each) { return each.content == content; });
    }
}

bool ReplacedVersions::has(const Snapshot& read) const {
    // An ETag that is missing, or never changes, tells nothing.
    const bool byContent = !read.etag || sameEtag(read.etag, current_);
    if (versions_.empty() || (byContent && !read.document)) {
        return false;
    }
    const auto content = byContent ? read.document->hash() : 0;
    return std::ranges::any_of(versions_, [&, now = BootClock::now()](const Version& each) {
        return now < each.forgotten && (byContent ? each.content == content : sameEtag(each.etag, read.etag));
    });
}

Snapshot ReplacedVersions::awaitCurrent(Snapshot read, const std::function<Snapshot()>& readAgain, ReplicaWait wait,
                                        const Context& context) {
    for (wait.wrote(); has(read); read = readAgain()) {
        if (wait.isLongEnough()) {
            settle(read);
            break;
        }
        if (!wait.pause(context)) {
            throw stillStale();
        }
        wait.reading();
    }
    return read;
}

Error stillStale() {
    return {ErrorCode::Timeout, "the server still shows the document as it was before an earlier change; try again "
                                "later, or allow more time"};
}

} // namespace xcapclient::write
