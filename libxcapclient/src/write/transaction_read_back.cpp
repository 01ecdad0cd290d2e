// The phase ReadBack: what has become of the writes?
#include "write/transaction.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {
namespace {

constexpr unsigned mostConflicts = 12;
constexpr unsigned mostRefusedEtags = 5;
constexpr unsigned mostReadTries = 3;

} // namespace

Transaction::Phase Transaction::readBack() {
    auto& server = state_.server;
    auto& progress = state_.progress;
    auto read = readAgain();
    auto reading = compare(read, server);
    // What looks like another device's version may be one that an earlier call has replaced.
    if (reading.freshness == Freshness::Current && !reading.stored &&
        (server.isRead() || reading.authors == Authors::AnotherToo) && habits_.replaced.has(read)) {
        reading.freshness = Freshness::StaleOrIgnored;
    }
    if (!state_.wait.believes(reading.freshness)) {
        return afterStaleRead(reading.freshness);
    }

    const bool wasComplete = progress.remaining(*server.current.document).empty();
    const bool isUnchanged = (sameEtag(read.etag, server.current.etag) || !read.etag) &&
                             read.document->hash() == server.current.document->hash();
    const auto baseline = progress.ledger.baseline();
    const auto answer = std::exchange(state_.answer, std::nullopt);
    if (reading.stored) {
        progress.record(reading.stored->write, *reading.stored->before);
        if (reading.storedAsWritten && state_.password.forElement(reading.stored->write.element) != nullptr) {
            state_.password.answered(200);
        }
        state_.unanswered = reading.storedAsWritten ? 0 : state_.unanswered;
    }
    if (reading.authors == Authors::Unknown || reading.stored) {
        progress.ledger.suspectSideEffects(*read.document);
    }
    progress.ledger.review(read.document, reading.authors);
    server.adopt(std::move(read), reading);
    if (reading.authors == Authors::AnotherToo) {
        progress.acceptedWrites.clear(); // what another device has undone is worth writing again
    }

    if (state_.failure && !state_.undo) {
        // A write whose error ended the call may have done all that was asked.
        if (!reading.storedAsWritten || !progress.remaining(*server.current.document).empty()) {
            return Phase::Undo;
        }
        state_.failure.reset();
    }
    if (progress.ledger.baseline() != baseline || !progress.ledger.sideEffects().empty()) {
        progress.aim();
    }
    if (!progress.ledger.misstored().empty()) {
        if (auto loss = progress.goal->loss(*progress.wanted, *server.current.document)) {
            return refuse(std::move(*loss));
        }
    }
    if (reading.stored) {
        return progress.ledger.misstored().empty() && !server.contested ? Phase::Plan : afterConflict();
    }
    return answer ? afterUnacceptedWrite(*answer, isUnchanged) : afterAcceptedWrites(reading.authors, wasComplete);
}

/// The outcome of the call hangs on this read, so it is worth a few tries.
Snapshot Transaction::readAgain() {
    const auto& doubtful = state_.server.doubtful;
    const auto& model = doubtful.empty() ? state_.progress.ledger.intended() : doubtful.back().write.result;
    const auto& context = state_.context;
    for (unsigned tries = 1;; ++tries) {
        try {
            state_.wait.reading();
            return Snapshot::readAgain(remote_, tries > 1 ? context : leavingAThird(context), *model);
        } catch (const Error& error) {
            if (tries < mostReadTries && !context.expired() && error.code() != ErrorCode::Forbidden) {
                context.pause(jitter(tries));
            } else if (mayHaveChangedSomething()) {
                throw Error(ErrorCode::Unconfirmed,
                            fmt::format("a write went out, and its result could not be read back ({}). Query the "
                                        "service before relying on it",
                                        error.what()));
            } else {
                throw;
            }
        }
    }
}

bool Transaction::mayHaveChangedSomething() const {
    const auto& server = state_.server;
    return server.mayStillLand || server.neverShown || server.contested || !state_.progress.ledger.remains().empty() ||
           std::ranges::any_of(server.doubtful, &DoubtfulWrite::mayBeStored);
}

Transaction::Phase Transaction::afterStaleRead(Freshness freshness) {
    state_.staleReads += freshness == Freshness::Stale ? 1 : 0;
    if (state_.wait.pause(state_.context)) {
        return Phase::ReadBack;
    }
    if (!state_.server.current.etag) {
        state_.progress.forms.neverShown();
    }
    if (mayHaveChangedSomething()) {
        return fail({ErrorCode::Unconfirmed, "the server accepted the change, but within the timeout its reads did not "
                                             "show it. Query the service later, before relying on it"});
    }
    return fail(stillStale());
}

Transaction::Phase Transaction::afterAcceptedWrites(Authors authors, bool wasComplete) {
    auto& progress = state_.progress;
    if (progress.ledger.misstored().empty() || authors == Authors::AnotherToo) {
        progress.forms.stored();
        const bool overwritten = wasComplete && !progress.remaining(*state_.server.current.document).empty();
        return overwritten ? afterConflict() : Phase::Plan;
    }
    progress.forms.misstored();
    progress.formRefusal = progress.formRefusal.value_or(
        Refusal{.message = "the server said yes, but did not store the change as it was written"});
    return ++progress.misstores > 1 ? refuse(*progress.formRefusal) : Phase::Plan;
}

Transaction::Phase Transaction::afterUnacceptedWrite(const Answer& answer, bool isUnchanged) {
    auto& progress = state_.progress;
    switch (answer.verdict) {
    case Verdict::Conflict:
        state_.refusedEtags = isUnchanged ? state_.refusedEtags : 0;
        return isUnchanged ? afterRefusedEtag(answer) : afterConflict();
    case Verdict::Unanswered:
        return answer.mayResend && !state_.password.spent() && !isTooLateToWrite(state_.context)
                   ? Phase::Plan
                   : fail(answer.refusal.error());
    case Verdict::PasswordUnexpected:
        state_.password.withhold(state_.write->form);
        return Phase::Plan;
    case Verdict::FormRefused:
        progress.formRefusal = progress.formRefusal.value_or(answer.refusal);
        return Phase::Plan;
    default:
        return fail(answer.refusal.error());
    }
}

/// The refused ETag is still the one that reads give. The server may want its strong spelling (RFC 9110 13.1.1), so the
/// next write tries the other one. Or the reads are stale, so the last write waits for them.
Transaction::Phase Transaction::afterRefusedEtag(const Answer& answer) {
    if (state_.refusedEtags + 2 == mostRefusedEtags && !state_.wait.isLongEnough() &&
        state_.wait.pause(state_.context)) {
        state_.answer = answer;
        return Phase::ReadBack;
    }
    if (++state_.refusedEtags == mostRefusedEtags) {
        return fail(
            {ErrorCode::Conflict,
             fmt::format("{} answered {} writes with 412, as if the document had changed, although its ETag and "
                         "its content stay the same: it does not accept its own ETag in If-Match. Try again "
                         "later, or tell the operator",
                         remote_.host(), mostRefusedEtags)});
    }
    state_.strongEtags = !state_.strongEtags;
    return afterConflict();
}

/// Another device has written. The goal is planned again, on its document.
Transaction::Phase Transaction::afterConflict() {
    auto& progress = state_.progress;
    progress.acceptedWrites.clear();
    if (++progress.conflicts <= mostConflicts) {
        return Phase::Plan;
    }
    return fail({ErrorCode::Conflict, fmt::format("the document changed under us {} times; another device may be "
                                                  "writing to it. Try again",
                                                  progress.conflicts)});
}

} // namespace xcapclient::write
