#include "write/transaction.hpp"

#include "text/text.hpp"
#include "write/write_time.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {

Transaction::Transaction(xcap::Remote& remote, const Snapshot& start, Goal& goal, Habits& habits,
                         const WritePolicy& policy, PasswordGuard password, Context context)
    : remote_(remote), habits_(habits), policy_(policy),
      state_{ServerState(start),  {goal, start.document, {habits, policy.pinned}},
             std::move(password), ReplicaWait(policy.patience),
             std::move(context),  habits.strongEtags,
             habits.replaced} {
    if (BootClock::now() < habits.replacedEtagsExpire) {
        state_.server.replacedEtags = habits.replacedEtags;
    }
}

WriteResult Transaction::run() {
    for (auto phase = Phase::Plan; phase != Phase::Done;) {
        try {
            phase = step(phase);
        } catch (const Error& error) {
            phase = fail(error, std::current_exception());
        } catch (const std::exception& fault) {
            // Such as a lack of memory, which may have struck between a write and its record.
            if (state_.sent == 0) {
                throw;
            }
            throw Error(ErrorCode::Unconfirmed, fmt::format("the call broke down after a write went out ({}). Query "
                                                            "the service before relying on it",
                                                            fault.what()));
        }
    }
    remember();
    if (const auto& failure = state_.failure) {
        std::rethrow_exception(failure->thrown ? failure->thrown : std::make_exception_ptr(failure->error));
    }
    const auto& ledger = state_.progress.ledger;
    return {ledger.baseline(), state_.server.current.document, ledger.remains(), state_.notes};
}

Transaction::Phase Transaction::step(Phase phase) {
    switch (phase) {
    case Phase::Plan:
        return plan();
    case Phase::Send:
        return send();
    case Phase::ReadBack:
        return readBack();
    case Phase::Relax:
        return relax();
    case Phase::Undo:
        return undo();
    case Phase::Done:
        break;
    }
    return Phase::Done;
}

/// Is anything left to write, and in which form?
Transaction::Phase Transaction::plan() {
    const auto& server = state_.server;
    auto& progress = state_.progress;
    auto parts = progress.remaining(*server.current.document);
    if (parts.empty()) {
        const bool verified = server.isRead() && !server.isReplaced(server.current.etag);
        if (state_.undo) {
            return verified ? Phase::Undo : Phase::ReadBack;
        }
        // After a relaxed goal, a doubtful write may yet show, and make the report untrue.
        const bool watching =
            verified && !server.doubtful.empty() && !state_.wait.isLongEnough() && state_.wait.pause(state_.context);
        if (verified && !watching && progress.firstRefusal && (server.neverShown || server.mayStillLand)) {
            return fail(progress.failure(*progress.firstRefusal));
        }
        return (verified && !watching) || !policy_.verify ? Phase::Done : Phase::ReadBack;
    }
    // Reordering by single rules needs a server that moves a rule when it is written, so see first whether it does.
    if (!server.isRead() && (server.lacksEtag() || (state_.write->onlyReorders() && progress.misstores == 0))) {
        return Phase::ReadBack;
    }
    if (server.lacksEtag()) {
        return fail(
            {ErrorCode::BadResponse, "the server has stopped sending ETags, so no write would be safe; try again"});
    }
    auto write = progress.nextWrite(server.current, std::move(parts));
    if (!write) {
        auto refusal = progress.formRefusal.value_or(Refusal{.message = "the server takes this change in no form"});
        if (!server.current.etag) {
            refusal.message += ". The server sends no ETag, so the whole document was not tried; write = document "
                               "allows that";
        }
        return refuse(std::move(refusal));
    }
    state_.write = std::move(write);
    const auto reason = reasonNotToWrite();
    return reason ? fail(*reason) : Phase::Send;
}

std::optional<Error> Transaction::reasonNotToWrite() const {
    const auto& progress = state_.progress;
    if (state_.password.spent() && state_.password.forElement(state_.write->element) != nullptr) {
        if (progress.firstRefusal && !progress.formRefusal) { // another form would meet the same refusal
            return Error(progress.firstRefusal->code, progress.firstRefusal->message +
                                                          ". The barring password is risked only once in a call, so "
                                                          "nothing less was tried; switch services or rules singly");
        }
        const auto refusal = progress.formRefusal.value_or(Refusal{.message = "the server did not take the change"});
        return Error(refusal.code, fmt::format("{}. The barring password is risked only once in a call; if it is "
                                               "right, try again, and another form of write will be used",
                                               refusal.message));
    }
    // An undo is worth trying in whatever time is left.
    if (state_.undo ? state_.context.expired() : isTooLateToWrite(state_.context)) {
        const bool contended = progress.conflicts > state_.refusedEtags;
        return Error(
            contended ? ErrorCode::Conflict : ErrorCode::Timeout,
            fmt::format("{}too little of the timeout was left to write and read back; try again, or allow more time",
                        contended ? "another device kept changing the document, and " : ""));
    }
    return std::nullopt;
}

Transaction::Phase Transaction::refuse(Refusal refusal) {
    state_.progress.refusal = std::move(refusal);
    return Phase::Relax;
}

/// The server will not have the goal as it is. Will something else do?
Transaction::Phase Transaction::relax() {
    auto& progress = state_.progress;
    if (state_.server.isRead() && progress.acceptOrder(state_.server.current.document)) {
        text::addOnce(state_.notes, "the server keeps the rules in an order of its own, which changes no call");
        return Phase::Plan;
    }
    progress.firstRefusal = progress.firstRefusal.value_or(*progress.refusal);
    const auto error = progress.failure(*progress.firstRefusal);
    return progress.relax({habits_, policy_.pinned}) ? Phase::Plan : fail(error);
}

/// Stores what the call has learnt about the server, however it has ended.
void Transaction::remember() {
    auto& progress = state_.undone ? *state_.undone : state_.progress;
    // If leaving the password out did not help, it was the form that the server minded.
    if (const auto form = state_.password.withheld();
        form && state_.failure && state_.failure->error.code() == ErrorCode::Rejected) {
        progress.forms.refused(*form);
    }
    progress.forms.teach(habits_);
    if (!progress.ledger.remains().empty() && progress.ledger.misstored().empty()) {
        habits_.strongEtags = state_.strongEtags;
        habits_.takesNewRules = habits_.takesNewRules || progress.ledger.added(simservs::Part::Kind::Rule);
        habits_.takesNewTimer = habits_.takesNewTimer || progress.ledger.added(simservs::Part::Kind::Setting);
        if (const auto style = progress.goal->otherNumberStyle()) {
            habits_.numberStyle = style;
        }
    }
    habits_.readsLag = habits_.readsLag || state_.staleReads > 0;
    if (state_.sent > 0) {
        habits_.replaced = state_.replaced;
        habits_.replaced.settle(state_.server.current);
    }
    if (state_.failure && !state_.server.isRead()) {
        habits_.replacedEtags = state_.server.replacedEtags;
        habits_.replacedEtagsExpire = BootClock::now() + longestLag;
    } else if (!state_.failure) {
        habits_.replacedEtags.clear();
    }
}

} // namespace xcapclient::write
