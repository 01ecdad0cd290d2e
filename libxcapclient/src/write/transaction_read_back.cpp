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
    auto read = readAgain();
    auto reading = compare(read, server_);
    // What looks like another device's version may be one that an earlier call has replaced.
    if (reading.freshness == Freshness::Current && !reading.stored &&
        (server_.isRead() || reading.authors == Authors::AnotherToo) && habits_.replaced.has(read)) {
        reading.freshness = Freshness::StaleOrIgnored;
    }
    if (!wait_.believes(reading.freshness)) {
        return afterStaleRead(reading.freshness);
    }

    const bool wasComplete = progress_.remaining(*server_.current.document).empty();
    const bool isUnchanged = (sameEtag(read.etag, server_.current.etag) || !read.etag) &&
                             read.document->hash() == server_.current.document->hash();
    const auto baseline = progress_.ledger.baseline();
    const auto answer = std::exchange(answer_, std::nullopt);
    if (reading.stored) {
        progress_.record(reading.stored->write, *reading.stored->before);
        if (reading.storedAsWritten && password_.forElement(reading.stored->write.element) != nullptr) {
            password_.answered(200);
        }
        unanswered_ = reading.storedAsWritten ? 0 : unanswered_;
    }
    if (reading.authors == Authors::Unknown || reading.stored) {
        progress_.ledger.suspectSideEffects(*read.document);
    }
    progress_.ledger.review(read.document, reading.authors);
    server_.adopt(std::move(read), reading);
    if (reading.authors == Authors::AnotherToo) {
        progress_.acceptedWrites.clear(); // what another device has undone is worth writing again
    }

    if (failure_ && !undo_) {
        // A write whose error ended the call may have done all that was asked.
        if (!reading.storedAsWritten || !progress_.remaining(*server_.current.document).empty()) {
            return Phase::Undo;
        }
        failure_.reset();
    }
    if (progress_.ledger.baseline() != baseline || !progress_.ledger.sideEffects().empty()) {
        progress_.aim();
    }
    if (!progress_.ledger.misstored().empty()) {
        if (auto loss = progress_.goal->loss(*progress_.wanted, *server_.current.document)) {
            return refuse(std::move(*loss));
        }
    }
    if (reading.stored) {
        return progress_.ledger.misstored().empty() && !server_.contested ? Phase::Plan : afterConflict();
    }
    return answer ? afterUnacceptedWrite(*answer, isUnchanged) : afterAcceptedWrites(reading.authors, wasComplete);
}

/// The outcome of the call hangs on this read, so it is worth a few tries.
Snapshot Transaction::readAgain() {
    const auto& model = server_.doubtful.empty() ? progress_.ledger.intended() : server_.doubtful.back().write.result;
    for (unsigned tries = 1;; ++tries) {
        try {
            wait_.reading();
            const auto reply = remote_.readAgain(tries > 1 ? context_ : leavingAThird(context_));
            return Snapshot::parse(reply, remote_, model->view().facts(), model.get());
        } catch (const Error& error) {
            if (tries < mostReadTries && !context_.expired() && error.code() != ErrorCode::Forbidden) {
                context_.pause(jitter(tries));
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
    return server_.mayStillLand || server_.neverShown || server_.contested || !progress_.ledger.remains().empty() ||
           std::ranges::any_of(server_.doubtful, &DoubtfulWrite::mayBeStored);
}

Transaction::Phase Transaction::afterStaleRead(Freshness freshness) {
    staleReads_ += freshness == Freshness::Stale ? 1 : 0;
    if (wait_.pause(context_)) {
        return Phase::ReadBack;
    }
    if (!server_.current.etag) {
        progress_.forms.neverShown();
    }
    if (mayHaveChangedSomething()) {
        return fail({ErrorCode::Unconfirmed, "the server accepted the change, but within the timeout its reads did not "
                                             "show it. Query the service later, before relying on it"});
    }
    return fail(stillStale());
}

Transaction::Phase Transaction::afterAcceptedWrites(Authors authors, bool wasComplete) {
    if (progress_.ledger.misstored().empty() || authors == Authors::AnotherToo) {
        progress_.forms.stored();
        const bool overwritten = wasComplete && !progress_.remaining(*server_.current.document).empty();
        return overwritten ? afterConflict() : Phase::Plan;
    }
    progress_.forms.misstored();
    progress_.formRefusal = progress_.formRefusal.value_or(
        Refusal{.message = "the server said yes, but did not store the change as it was written"});
    return ++progress_.misstores > 1 ? refuse(*progress_.formRefusal) : Phase::Plan;
}

Transaction::Phase Transaction::afterUnacceptedWrite(const Answer& answer, bool isUnchanged) {
    switch (answer.verdict) {
    case Verdict::Conflict:
        refusedEtags_ = isUnchanged ? refusedEtags_ : 0;
        return isUnchanged ? afterRefusedEtag(answer) : afterConflict();
    case Verdict::Unanswered:
        return answer.mayResend && !password_.spent() && !isTooLateToWrite(context_) ? Phase::Plan
                                                                                     : fail(answer.refusal.error());
    case Verdict::PasswordUnexpected:
        password_.withhold(write_->form);
        return Phase::Plan;
    case Verdict::FormRefused:
        progress_.formRefusal = progress_.formRefusal.value_or(answer.refusal);
        return Phase::Plan;
    default:
        return fail(answer.refusal.error());
    }
}

/// The refused ETag is still the one that reads give. The server may want its strong spelling (RFC 9110 13.1.1), so the
/// next write tries the other one. Or the reads are stale, so the last write waits for them.
Transaction::Phase Transaction::afterRefusedEtag(const Answer& answer) {
    if (refusedEtags_ + 2 == mostRefusedEtags && !wait_.isLongEnough() && wait_.pause(context_)) {
        answer_ = answer;
        return Phase::ReadBack;
    }
    if (++refusedEtags_ == mostRefusedEtags) {
        return fail(
            {ErrorCode::Conflict,
             fmt::format("{} answered {} writes with 412, as if the document had changed, although its ETag and "
                         "its content stay the same: it does not accept its own ETag in If-Match. Try again "
                         "later, or tell the operator",
                         remote_.host(), mostRefusedEtags)});
    }
    strongEtags_ = !strongEtags_;
    return afterConflict();
}

/// Another device has written. The goal is planned again, on its document.
Transaction::Phase Transaction::afterConflict() {
    progress_.acceptedWrites.clear();
    if (++progress_.conflicts <= mostConflicts) {
        return Phase::Plan;
    }
    return fail({ErrorCode::Conflict, fmt::format("the document changed under us {} times; another device may be "
                                                  "writing to it. Try again",
                                                  progress_.conflicts)});
}

} // namespace xcapclient::write
