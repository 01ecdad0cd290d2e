#pragma once

#include "base/context.hpp"

#include <chrono>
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

/// How long reads must show no change before a write that may never have been stored counts as not stored.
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
    /// Waits before the next read, longer each time. False where the call has no time for another.
    [[nodiscard]] bool pause(const Context& context);

private:
    using Clock = std::chrono::steady_clock;

    std::chrono::milliseconds patience_;
    Clock::time_point wroteAt_;
    Clock::time_point readAt_;
    unsigned pauses_ = 0;
};

} // namespace xcapclient::write
