#pragma once

#include "net/entity_tag.hpp"

#include <chrono>
#include <deque>

namespace xcapsim {

/// The document with its ETag.
struct DocumentVersion {
    std::optional<std::string> text; ///< nothing once it has been deleted
    EntityTag etag;
};

/// The copy of the document that serves reads. It is behind the primary under the quirks replica-lag and stale-reads.
class Replica {
public:
    using Clock = std::chrono::steady_clock;

    explicit Replica(const Switches& switches) : switches_(switches) {}

    /// The primary is about to replace this version. The replica goes on showing it until the write arrives.
    void noteWrite(const DocumentVersion& replaced, Clock::time_point now);
    /// Counts one read, and gives what it sees.
    DocumentVersion read(const DocumentVersion& primary, Clock::time_point now);
    /// Every write so far arrives at once.
    void catchUp() { pending_.clear(); }

private:
    struct PendingWrite {
        DocumentVersion replaced;
        Clock::time_point time;
        std::uint64_t readsBefore;
    };

    void applyArrivedWrites(Clock::time_point now);

    const Switches& switches_;
    std::deque<PendingWrite> pending_; ///< oldest first
    std::uint64_t reads_ = 0;
};

} // namespace xcapsim
