// The phase Undo: the call has failed. Nothing of it may stand, or the error must be Unconfirmed.
#include "write/transaction.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {

Transaction::Phase Transaction::fail(Error error, std::exception_ptr thrown) {
    if (state_.undo) {
        return leaveUnconfirmed(fmt::format("the change was made only in part ({}), and that could not be undone ({})",
                                            state_.failure->error.what(), error.what()),
                                state_.undo->ledger());
    }
    const bool final = error.code() == ErrorCode::Unconfirmed || state_.failure;
    state_.failure = {std::move(error), std::move(thrown)};
    return final ? Phase::Done : Phase::Undo;
}

Transaction::Phase Transaction::undo() {
    const auto& server = state_.server;
    const std::string cause = state_.failure->error.what();
    auto ledger = state_.undo ? state_.undo->ledger() : state_.progress.ledger;
    if (state_.undo) {
        ledger.review(server.current.document, Authors::AnotherToo); // another device may have built on it meanwhile
    } else if (!server.isRead()) {
        return Phase::ReadBack;
    } else {
        const bool watching = !server.doubtful.empty() && !state_.wait.isLongEnough();
        if (watching && state_.wait.pause(state_.context)) {
            return Phase::ReadBack;
        }
        if (server.mayStillLand || (watching && (habits_.readsLag || state_.staleReads > 0))) {
            return leaveUnconfirmed(fmt::format("a write got no clear answer, and may yet be carried out ({})", cause),
                                    ledger);
        }
    }
    if (!state_.undo && ledger.garbled() && !state_.progress.goal->undoesMisstored()) {
        return leaveUnconfirmed(fmt::format("the server stored something other than what was written ({})", cause),
                                ledger);
    }
    if (!state_.undo && !ledger.standing().empty()) {
        Progress back(state_.undo.emplace(std::move(ledger), state_.progress.goal->undoesMisstored()),
                      server.current.document, {habits_, policy_.pinned});
        state_.undone = std::exchange(state_.progress, std::move(back));
        return Phase::Plan;
    }
    if (state_.undo && state_.undo->onlySwitchesOff()) {
        return leaveUnconfirmed(fmt::format("{}. The server would not let the rule go, so it was switched off", cause),
                                ledger);
    }
    if (server.neverShown) {
        return leaveUnconfirmed(fmt::format("a write was accepted and does not show, but may yet ({})", cause), ledger);
    }
    if (server.admitsHeldUpWrite()) {
        return leaveUnconfirmed(fmt::format("a write got no clear answer, and may yet be carried out ({})", cause),
                                ledger);
    }
    if (server.contested) {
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
    state_.failure = {Error(ErrorCode::Unconfirmed,
                            fmt::format("{}. When last read, {}. Query the service before relying on it", cause,
                                        describe(*state_.server.lastRead.document, *ledger.baseline(), parts)))};
    return Phase::Done;
}

} // namespace xcapclient::write
