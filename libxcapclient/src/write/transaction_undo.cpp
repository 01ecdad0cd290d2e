// The phase Undo: the call has failed. Nothing of it may stand, or the error must be Unconfirmed.
#include "write/transaction.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {

Transaction::Phase Transaction::fail(Error error, std::exception_ptr thrown) {
    if (undo_) {
        return leaveUnconfirmed(fmt::format("the change was made only in part ({}), and that could not be undone ({})",
                                            failure_->error.what(), error.what()),
                                undo_->ledger());
    }
    const bool final = error.code() == ErrorCode::Unconfirmed || failure_;
    failure_ = {std::move(error), std::move(thrown)};
    return final ? Phase::Done : Phase::Undo;
}

Transaction::Phase Transaction::undo() {
    const std::string cause = failure_->error.what();
    auto ledger = undo_ ? undo_->ledger() : progress_.ledger;
    if (undo_) {
        ledger.review(server_.current.document, Authors::AnotherToo); // another device may have built on it meanwhile
    } else if (!server_.isRead()) {
        return Phase::ReadBack;
    } else {
        const bool watching = !server_.doubtful.empty() && !wait_.isLongEnough();
        if (watching && wait_.pause(context_)) {
            return Phase::ReadBack;
        }
        if (server_.mayStillLand || (watching && (habits_.readsLag || staleReads_ > 0))) {
            return leaveUnconfirmed(fmt::format("a write got no clear answer, and may yet be carried out ({})", cause),
                                    ledger);
        }
    }
    if (!undo_ && ledger.garbled() && !progress_.goal->undoesMisstored()) {
        return leaveUnconfirmed(fmt::format("the server stored something other than what was written ({})", cause),
                                ledger);
    }
    if (!undo_ && !ledger.standing().empty()) {
        Progress back(undo_.emplace(std::move(ledger), progress_.goal->undoesMisstored()), server_.current.document,
                      {habits_, policy_.pinned});
        undone_ = std::exchange(progress_, std::move(back));
        return Phase::Plan;
    }
    if (undo_ && undo_->onlySwitchesOff()) {
        return leaveUnconfirmed(fmt::format("{}. The server would not let the rule go, so it was switched off", cause),
                                ledger);
    }
    if (server_.neverShown) {
        return leaveUnconfirmed(fmt::format("a write was accepted and does not show, but may yet ({})", cause), ledger);
    }
    if (server_.admitsHeldUpWrite()) {
        return leaveUnconfirmed(fmt::format("a write got no clear answer, and may yet be carried out ({})", cause),
                                ledger);
    }
    if (server_.contested) {
        return leaveUnconfirmed(fmt::format("a write got no answer, and what it concerns has changed ({})", cause),
                                ledger);
    }
    if (!ledger.builtOn().empty()) {
        return leaveUnconfirmed(
            fmt::format("another device or the server has built on a part of the change, so that was not undone ({})",
                        cause),
            ledger);
    }
    return Phase::Done;
}

Transaction::Phase Transaction::leaveUnconfirmed(std::string_view cause, const WriteLedger& ledger) {
    auto parts = ledger.standing();
    parts.insert(ledger.overwritten().begin(), ledger.overwritten().end());
    failure_ = {Error(ErrorCode::Unconfirmed,
                      fmt::format("{}. When last read, {}. Query the service before relying on it", cause,
                                  describe(*server_.lastRead.document, *ledger.baseline(), parts)))};
    return Phase::Done;
}

} // namespace xcapclient::write
