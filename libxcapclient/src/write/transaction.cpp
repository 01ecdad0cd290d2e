#include "write/transaction.hpp"

#include "text/text.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {

Transaction::Transaction(xcap::Remote& remote, const Snapshot& start, Goal& goal, Habits& habits,
                         const WritePolicy& policy, PasswordGuard password, Context context)
    : remote_(remote), habits_(habits), policy_(policy), server_(start),
      progress_(goal, start.document, {habits, policy.pinned}), password_(std::move(password)),
      context_(std::move(context)) {
    if (BootClock::now() < habits.replacedEtagsExpire) {
        server_.replacedEtags = habits.replacedEtags;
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
            if (sent_ == 0) {
                throw;
            }
            throw Error(ErrorCode::Unconfirmed, fmt::format("the call broke down after a write went out ({}). Query "
                                                            "the service before relying on it",
                                                            fault.what()));
        }
    }
    remember();
    if (failure_) {
        std::rethrow_exception(failure_->thrown ? failure_->thrown : std::make_exception_ptr(failure_->error));
    }
    return {progress_.ledger.baseline(), server_.current.document, progress_.ledger.remains(), notes_};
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
    auto parts = progress_.remaining(*server_.current.document);
    if (parts.empty()) {
        const bool verified = server_.isRead() && !server_.isReplaced(server_.current.etag);
        if (undo_) {
            return verified ? Phase::Undo : Phase::ReadBack;
        }
        // After a relaxed goal, a doubtful write may yet show, and make the report untrue.
        const bool watching = verified && !server_.doubtful.empty() && !wait_.isLongEnough() && wait_.pause(context_);
        if (verified && !watching && progress_.firstRefusal && (server_.neverShown || server_.mayStillLand)) {
            return fail(progress_.failure(*progress_.firstRefusal));
        }
        return (verified && !watching) || !policy_.verify ? Phase::Done : Phase::ReadBack;
    }
    // Reordering by single rules needs a server that moves a rule when it is written, so see first whether it does.
    if (!server_.isRead() && (server_.lacksEtag() || (isOnlyAnOrder(write_->parts) && progress_.misstores == 0))) {
        return Phase::ReadBack;
    }
    if (server_.lacksEtag()) {
        return fail(
            {ErrorCode::BadResponse, "the server has stopped sending ETags, so no write would be safe; try again"});
    }
    auto write = progress_.nextWrite(server_.current, std::move(parts));
    if (!write) {
        auto refusal = progress_.formRefusal.value_or(Refusal{.message = "the server takes this change in no form"});
        if (!server_.current.etag) {
            refusal.message += ". The server sends no ETag, so the whole document was not tried; write = document "
                               "allows that";
        }
        return refuse(std::move(refusal));
    }
    write_ = std::move(write);
    const auto reason = reasonNotToWrite();
    return reason ? fail(*reason) : Phase::Send;
}

std::optional<Error> Transaction::reasonNotToWrite() const {
    if (password_.spent() && password_.forElement(write_->element) != nullptr) {
        if (progress_.firstRefusal && !progress_.formRefusal) { // another form would meet the same refusal
            return Error(progress_.firstRefusal->code, progress_.firstRefusal->message +
                                                           ". The barring password is risked only once in a call, so "
                                                           "nothing less was tried; switch services or rules singly");
        }
        const auto refusal = progress_.formRefusal.value_or(Refusal{.message = "the server did not take the change"});
        return Error(refusal.code, fmt::format("{}. The barring password is risked only once in a call; if it is "
                                               "right, try again, and another form of write will be used",
                                               refusal.message));
    }
    // An undo is worth trying in whatever time is left.
    if (undo_ ? context_.expired() : isTooLateToWrite(context_)) {
        const bool contended = progress_.conflicts > refusedEtags_;
        return Error(
            contended ? ErrorCode::Conflict : ErrorCode::Timeout,
            fmt::format("{}too little of the timeout was left to write and read back; try again, or allow more time",
                        contended ? "another device kept changing the document, and " : ""));
    }
    return std::nullopt;
}

/// One write, under If-Match.
Transaction::Phase Transaction::send() {
    context_.throwIfCancelled();
    context_ = context_.committed();
    ++sent_;
    replaced_.add(server_.current);
    const auto& etag = server_.current.etag;
    const auto ifMatch = etag && strongEtags_ ? xcap::strongSpelling(*etag) : etag;
    const auto facts = factsOfWrite();
    xcap::Reply reply;
    try {
        reply = remote_.write(write_->request, ifMatch, password_.forElement(facts.element), leavingAThird(context_));
        const auto verdict = classify(reply, facts);
        answer_ = {verdict, reply.ok() ? Refusal() : refusalFor(verdict, reply, facts, remote_)};
    } catch (const http::NoReply& silence) {
        answer_ = {Verdict::Unanswered, {silence.code(), silence.what()}};
    }
    return afterReply(reply, facts);
}

WriteFacts Transaction::factsOfWrite() const {
    using simservs::Part;
    const auto& document = *server_.current.document;
    const auto isNew = [&document](const Part& part) {
        return (part.kind == Part::Kind::Rule || part.kind == Part::Kind::Active) && !document.has(part);
    };
    return {.element = write_->element,
            .creates = std::ranges::any_of(write_->parts, isNew),
            .carriedPassword = password_.forElement(write_->element) != nullptr,
            .passwordProven = password_.accepted(),
            .passwordWithheld = password_.withheld().has_value(),
            .passwordRequired = document.view()[write_->element].passwordRequired};
}

Transaction::Phase Transaction::afterReply(const xcap::Reply& reply, const WriteFacts& facts) {
    const auto& write = *write_;
    if (facts.carriedPassword) {
        password_.answered(reply.status);
    }
    if (reply.ok() || mayBeStored(reply) || answer_->verdict == Verdict::Conflict) {
        wait_.wrote();
    }
    if (mayLandLater(reply)) {
        server_.mayStillLand = true;
        server_.heldUp.push_back(server_.current.etag);
    }
    switch (answer_->verdict) {
    case Verdict::Accepted:
        progress_.record(write, *server_.current.document);
        server_.accepted(write, reply.etag);
        answer_.reset();
        unanswered_ = refusedEtags_ = 0;
        return Phase::Plan;
    case Verdict::Conflict:
        // The ETag may have changed because a doubtful write of our own was stored.
        server_.mayStillLand = server_.mayStillLand || !server_.doubtful.empty();
        if (progress_.conflicts > 0) {
            context_.pause(jitter(progress_.conflicts));
        }
        return Phase::ReadBack;
    case Verdict::ContentRefused:
        return refuse(std::exchange(answer_, std::nullopt)->refusal);
    case Verdict::PasswordRefused:
        return fail(std::exchange(answer_, std::nullopt)->refusal.error());
    case Verdict::Forbidden:
        return fail(progress_.failure(std::exchange(answer_, std::nullopt)->refusal));
    case Verdict::Unanswered:
        answer_->mayResend = ++unanswered_ == 1 && (!reply.retryAfter || *reply.retryAfter < timeToSpare(context_));
        if (answer_->mayResend && reply.retryAfter) {
            context_.pause(*reply.retryAfter);
        }
        break;
    case Verdict::FormRefused:
        progress_.forms.refused(write.form);
        if (mayBeAboutSelector(reply)) {
            progress_.forms.suspectSelector(write.form);
        }
        break;
    case Verdict::PasswordUnexpected:
    case Verdict::Failed:
        break;
    }
    server_.doubtful.push_back({write, server_.current.document, mayBeStored(reply)});
    return Phase::ReadBack;
}

Transaction::Phase Transaction::refuse(Refusal refusal) {
    progress_.refusal = std::move(refusal);
    return Phase::Relax;
}

/// The server will not have the goal as it is. Will something else do?
Transaction::Phase Transaction::relax() {
    if (server_.isRead() && progress_.acceptOrder(server_.current.document)) {
        text::addOnce(notes_, "the server keeps the rules in an order of its own, which changes no call");
        return Phase::Plan;
    }
    progress_.firstRefusal = progress_.firstRefusal.value_or(*progress_.refusal);
    const auto error = progress_.failure(*progress_.firstRefusal);
    return progress_.relax({habits_, policy_.pinned}) ? Phase::Plan : fail(error);
}

/// Stores what the call has learnt about the server, however it has ended.
void Transaction::remember() {
    auto& progress = undo_ ? undo_->failed() : progress_;
    // If leaving the password out did not help, it was the form that the server minded.
    if (const auto form = password_.withheld(); form && failure_ && failure_->error.code() == ErrorCode::Rejected) {
        progress.forms.refused(*form);
    }
    progress.forms.teach(habits_);
    if (!progress.ledger.remains().empty() && progress.ledger.misstored().empty()) {
        habits_.strongEtags = strongEtags_;
        habits_.takesNewRules = habits_.takesNewRules || progress.ledger.added(simservs::Part::Kind::Rule);
        habits_.takesNewTimer = habits_.takesNewTimer || progress.ledger.added(simservs::Part::Kind::Setting);
        if (const auto style = progress.goal->otherNumberStyle()) {
            habits_.numberStyle = style;
        }
    }
    habits_.readsLag = habits_.readsLag || staleReads_ > 0;
    if (sent_ > 0) {
        habits_.replaced = replaced_;
        habits_.replaced.settle(server_.current);
    }
    if (failure_ && !server_.isRead()) {
        habits_.replacedEtags = server_.replacedEtags;
        habits_.replacedEtagsExpire = BootClock::now() + longestLag;
    } else if (!failure_) {
        habits_.replacedEtags.clear();
    }
}

} // namespace xcapclient::write
