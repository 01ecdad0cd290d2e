#pragma once

#include "write/ledger.hpp"
#include "write/replica.hpp"

#include <set>
#include <vector>

namespace xcapclient::write {

/// A write that the server did not accept in so many words, and may have stored all the same.
struct DoubtfulWrite {
    PlannedWrite write;
    DocumentPtr before;
    bool mayBeStored = false; ///< false after a plain refusal, which one read is enough to believe
};

/// What a read has shown.
struct Reading {
    Freshness freshness = Freshness::Current;
    Authors authors = Authors::Unknown;
    std::optional<DoubtfulWrite> stored; ///< the doubtful write that shows in it
    bool storedAsWritten = false;
    bool lacksAcceptedWrite = false; ///< it shows nothing of one
};

/// What one call knows of the server's document, from its reads and the replies to its writes. Pure.
struct ServerState {
    explicit ServerState(const Snapshot& first) : current(first), lastRead(first), usesEtags(first.etag.has_value()) {}

    Snapshot current; ///< as it was last read, with the writes that were accepted since
    Snapshot lastRead;
    bool usesEtags;

    std::vector<simservs::Parts> unverified; ///< of each write that was accepted since the last read
    std::vector<DoubtfulWrite> doubtful;     ///< those that no ETag has ruled out
    std::set<std::string> replacedEtags;     ///< a read with one of these is stale
    std::vector<Etag> heldUp; ///< the If-Match of each write that got no clear answer, and was not seen to land

    bool mayStillLand = false; ///< a doubtful write could be carried out, or show, at any time
    bool neverShown = false;   ///< so could an accepted one, since neither it nor a later one has shown
    bool contested = false;    ///< a doubtful write's parts have changed otherwise, and may hold some of it
    bool takenBack = false;    ///< a read has shown an accepted write's old content under a third ETag

    /// Whether `current` was read, and is not just what our writes should have left.
    [[nodiscard]] bool isRead() const { return unverified.empty(); }
    /// Whether the next write could not carry If-Match without a read.
    [[nodiscard]] bool lacksEtag() const { return usesEtags && !current.etag; }
    [[nodiscard]] bool isReplaced(const Etag& etag) const;
    /// Whether the server would take such a write now: its ETag has come back, as a hash does, or never told anything.
    [[nodiscard]] bool admitsHeldUpWrite() const;

    void accepted(const PlannedWrite& write, const Etag& etag);
    /// Takes a read that is not stale.
    void adopt(Snapshot read, const Reading& reading);
};

/// What `read` says about the writes since the last one.
Reading compare(const Snapshot& read, const ServerState& state);

} // namespace xcapclient::write
