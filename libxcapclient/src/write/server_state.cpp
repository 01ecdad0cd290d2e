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

/// The parts of the last accepted write that `actual` does not hold as written. Null where it holds them all.
const Parts* lastMissing(const IndexedDocument& actual, const ServerState& state) {
    const auto missing = std::find_if(state.unverified.rbegin(), state.unverified.rend(), [&](const Parts& parts) {
        return !holdsAll(actual, *state.current.document, parts);
    });
    return missing == state.unverified.rend() ? nullptr : &*missing;
}

/// Many servers keep an order of their own.
bool isHarmlessOrder(const IndexedDocument& actual, const ServerState& state, const Parts& parts) {
    return isOnlyAnOrder(parts) && !actual.orderMatters(*state.current.document, parts.begin()->element);
}

Freshness judgeFreshness(const Snapshot& read, const ServerState& state, const Parts* missing) {
    const auto& actual = *read.document;
    if (missing == nullptr) {
        // The old content may mean the same as what we wrote, so it takes a change to outweigh a replaced ETag.
        const bool changed = !state.isRead() && changedAny(actual, *state.lastRead.document, state.unverified.back());
        return !changed && state.isReplaced(read.etag) ? Freshness::Stale : Freshness::Current;
    }
    if (state.isReplaced(read.etag)) {
        return Freshness::Stale;
    }
    if (changedAny(actual, *state.lastRead.document, *missing)) {
        return Freshness::Current;
    }
    // An order that changes no call is not worth the whole timeout.
    const auto byEtags = freshnessOf(state.lastRead.etag, state.current.etag, read.etag);
    const bool harmless = isHarmlessOrder(actual, state, *missing);
    return harmless && byEtags == Freshness::Stale ? Freshness::StaleOrIgnored : byEtags;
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

bool ServerState::admitsHeldUpWrite() const {
    return std::ranges::any_of(heldUp, [this](const Etag& etag) { return !etag || sameEtag(etag, current.etag); });
}

void ServerState::accepted(const PlannedWrite& write, const Etag& etag) {
    if (etag && current.etag) {
        replacedEtags.insert(xcap::strongSpelling(*current.etag));
        replacedEtags.erase(xcap::strongSpelling(*etag)); // it never changes, or is a hash of the content
    }
    // Where the ETag changes, If-Match has shown that no doubtful write was stored. Elsewhere, one may still show in
    // the parts that this write has not replaced.
    if (etag && current.etag && !sameEtag(etag, current.etag)) {
        doubtful.clear();
    }
    for (auto& each : doubtful) {
        std::erase_if(each.write.parts, [&write](const Part& part) { return write.parts.contains(part); });
    }
    std::erase_if(doubtful, [](const DoubtfulWrite& each) { return each.write.parts.empty(); });
    current = {write.result, etag};
    unverified.push_back(write.parts);
    mayStillLand = false;
}

void ServerState::adopt(Snapshot read, const Reading& reading) {
    const bool newVersion = hasThirdEtag(read, *this);
    takenBack = takenBack || (newVersion && !isRead() && hasOldContent(read, *this));
    contested = contested || (reading.stored && !reading.storedAsWritten && reading.authors == Authors::AnotherToo);
    neverShown = reading.lacksAcceptedWrite || (neverShown && isRead() && !reading.storedAsWritten);
    // Under a new ETag, an earlier write's If-Match can no longer hold.
    mayStillLand = mayStillLand && !newVersion && !reading.storedAsWritten;
    if (reading.storedAsWritten && !heldUp.empty() && heldUp.back() == current.etag) {
        heldUp.pop_back();
    }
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
    const auto* missing = lastMissing(*read.document, state);
    Reading reading{judgeFreshness(read, state, missing), authorsOf(read, state)};
    reading.lacksAcceptedWrite = missing != nullptr && !isHarmlessOrder(*read.document, state, *missing) &&
                                 !changedAny(*read.document, *state.lastRead.document, *missing);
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
