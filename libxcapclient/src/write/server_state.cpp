#include "write/server_state.hpp"

#include <algorithm>

namespace xcapclient::write {
namespace {

using simservs::IndexedDocument;
using simservs::Part;
using simservs::Parts;

bool holdsAll(const IndexedDocument& actual, const IndexedDocument& written, const Parts& parts) {
    return std::ranges::all_of(parts, [&](const Part& part) { return actual.meansSameAs(written, part); });
}

bool changedAny(const IndexedDocument& actual, const IndexedDocument& before, const Parts& parts) {
    const auto changed = actual.differences(before);
    return std::ranges::any_of(parts, [&changed](const Part& part) { return changed.contains(part); });
}

Freshness freshnessOf(const Snapshot& read, const ServerState& state) {
    const auto missing = std::find_if(state.unverified.rbegin(), state.unverified.rend(), [&](const Parts& parts) {
        return !holdsAll(*read.document, *state.current.document, parts);
    });
    if (missing == state.unverified.rend()) {
        return state.isRead() && state.isReplaced(read.etag) ? Freshness::Stale : Freshness::Current;
    }
    if (state.isReplaced(read.etag)) {
        return Freshness::Stale;
    }
    if (changedAny(*read.document, *state.lastRead.document, *missing)) {
        return Freshness::Current;
    }
    // Many servers keep an order of their own, so an order that does not show is no sign of a lag.
    const auto byEtags = write::freshnessOf(state.lastRead.etag, state.current.etag, read.etag);
    const bool onlyOrder = missing->size() == 1 && missing->begin()->kind == Part::Kind::Order;
    return onlyOrder && byEtags == Freshness::Stale ? Freshness::StaleOrIgnored : byEtags;
}

bool hasThirdEtag(const Snapshot& read, const ServerState& state) {
    return read.etag && state.current.etag && !sameEtag(read.etag, state.current.etag) &&
           !sameEtag(read.etag, state.lastRead.etag);
}

bool hasOldContent(const Snapshot& read, const ServerState& state) {
    return read.document->differences(*state.lastRead.document).empty();
}

Authors authorsOf(const Snapshot& read, const ServerState& state) {
    if (!hasThirdEtag(read, state)) {
        const bool ours = sameEtag(read.etag, state.current.etag) && !sameEtag(read.etag, state.lastRead.etag);
        return ours ? Authors::OnlyWe : Authors::Unknown;
    }
    // A third ETag on the old content is another device's that took our change back. If that happens again, it is a
    // server that stores nothing and still hands out new ETags.
    const bool another = !hasOldContent(read, state) || (!state.isRead() && !state.takenBack);
    return another ? Authors::AnotherToo : Authors::Unknown;
}

} // namespace

bool ServerState::isReplaced(const Etag& etag) const {
    return etag && replacedEtags.contains(xcap::strongSpelling(*etag));
}

void ServerState::accepted(const PlannedWrite& write, const Etag& etag) {
    if (etag && current.etag) {
        replacedEtags.insert(xcap::strongSpelling(*current.etag));
        replacedEtags.erase(xcap::strongSpelling(*etag)); // it never changes, or is a hash of the content
    }
    current = {write.result, etag};
    unverified.push_back(write.parts);
    doubtful.clear();
    mayStillLand = false;
}

void ServerState::adopt(Snapshot read, const Reading& reading) {
    const bool newVersion = hasThirdEtag(read, *this);
    takenBack = takenBack || (newVersion && !isRead() && hasOldContent(read, *this));
    contested = contested || (reading.stored && !reading.storedAsWritten && reading.authors == Authors::AnotherToo);
    // Under a new ETag, an earlier write's If-Match can no longer hold.
    mayStillLand = mayStillLand && !newVersion && !reading.storedAsWritten;
    std::erase_if(doubtful,
                  [&](const DoubtfulWrite& each) { return newVersion || reading.stored || !each.mayBeStored; });
    if (read.etag) {
        usesEtags = true;
        replacedEtags.erase(xcap::strongSpelling(*read.etag));
    }
    unverified.clear();
    current = lastRead = std::move(read);
}

Reading compare(const Snapshot& read, const ServerState& state) {
    Reading reading{freshnessOf(read, state), authorsOf(read, state)};
    const auto rank = [](bool asWritten, const DoubtfulWrite& each) {
        return std::pair(asWritten, each.write.parts.size());
    };
    for (const auto& each : state.doubtful) {
        const bool asWritten = holdsAll(*read.document, *each.write.result, each.write.parts);
        const bool shows =
            (asWritten || each.mayBeStored) && changedAny(*read.document, *each.before, each.write.parts);
        if (shows && (!reading.stored || rank(asWritten, each) >= rank(reading.storedAsWritten, *reading.stored))) {
            reading.stored = each;
            reading.storedAsWritten = asWritten;
        }
    }
    return reading;
}

} // namespace xcapclient::write
