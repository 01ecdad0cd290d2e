#pragma once

#include "base/clock.hpp"
#include "base/context.hpp"
#include "write/snapshot.hpp"

#include <chrono>
#include <deque>
#include <functional>
#include <optional>
#include <string>

/// A server may serve reads from a replica that lags behind its writes. So a read that does not show a write proves
/// little, and the write is not repeated: we read again.
namespace xcapclient::write {

using Etag = std::optional<std::string>;

/// False where either is missing. A weak or unquoted ETag is the same as its strong spelling.
bool sameEtag(const Etag& one, const Etag& other);

enum class Freshness {
    Current,
    Stale,          ///< from before a write that was stored, for all that we know
    StaleOrIgnored, ///< from before a write that may never have been stored
};

/// Judges a read that shows nothing of an accepted write, by the ETags: of the read before that write, of the write's
/// own reply, and of this read.
Freshness freshnessOf(const Etag& before, const Etag& written, const Etag& read);

/// How long reads are repeated before one that may be stale is believed.
inline constexpr std::chrono::milliseconds usualPatience{3000};

/// Paces the reads that wait for a write to show.
class ReplicaWait {
public:
    explicit ReplicaWait(std::chrono::milliseconds patience = usualPatience) : patience_(patience) {}

    /// The server has answered a write that it may have stored.
    void wrote();
    /// A read starts now.
    void reading() { readAt_ = Clock::now(); }

    /// Whether the last read started so long after that write that it should have shown it.
    [[nodiscard]] bool isLongEnough() const { return readAt_ - wroteAt_ >= patience_; }
    /// Whether the last read can be taken for what the server has.
    [[nodiscard]] bool believes(Freshness freshness) const {
        return freshness == Freshness::Current || (freshness == Freshness::StaleOrIgnored && isLongEnough());
    }
    /// Waits before the next read, longer each time. False where the call has no time for another.
    [[nodiscard]] bool pause(const Context& context);

private:
    using Clock = std::chrono::steady_clock;

    std::chrono::milliseconds patience_;
    Clock::time_point wroteAt_;
    Clock::time_point readAt_;
    unsigned pauses_ = 0;
};

/// How long after a write a replica may still have the version that it replaced.
inline constexpr std::chrono::minutes longestLag{2};

/// The versions of the document that our own writes have just replaced. One that is read again is probably stale. But
/// another device may have brought it back, with its ETag too where that is a hash.
class ReplacedVersions {
public:
    void add(const Snapshot& former);
    /// The server has this one now.
    void settle(const Snapshot& current);
    /// Without its document, a read is known by its ETag alone.
    [[nodiscard]] bool has(const Snapshot& read) const;

    /// Reads again while `read` is one of them, and then believes it. Throws Timeout where the time runs out first.
    Snapshot awaitCurrent(Snapshot read, const std::function<Snapshot()>& readAgain, ReplicaWait wait,
                          const Context& context);

private:
    struct Version {
        Etag etag;
        std::size_t content;
        BootClock::time_point forgotten;
    };

    std::deque<Version> versions_;
    Etag current_;
};

/// For a call that has written nothing, and has no time left to wait for a current read.
Error stillStale();

} // namespace xcapclient::write
