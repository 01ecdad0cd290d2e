#include "write/transaction.hpp"

#include "write/write_time.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::write {

using simservs::IndexedDocument;
using simservs::Part;
using simservs::Parts;

Transaction::Transaction(Exchange& exchange, Habits& habits, WritePolicy policy, Intent intent)
    : exchange_(exchange), habits_(habits), policy_(policy), intent_(std::move(intent)),
      ledger_(exchange.current().document), forms_(std::in_place, habits, policy.pinned), goal_(aim()) {}

DocumentPtr Transaction::aim() const {
    return std::make_shared<IndexedDocument>(intent_.edit(*ledger_.baseline()), ledger_.baseline().get());
}

/// What we have written may stand in the server's own spelling.
Parts Transaction::remaining(const IndexedDocument& current) const {
    auto parts = current.differences(*goal_);
    std::erase_if(
        parts, [this, &current](const Part& part) { return ledger_.wrote(part) && current.meansSameAs(*goal_, part); });
    return parts;
}

WriteResult Transaction::commit() {
    try {
        pursue();
    } catch (const Error& error) {
        // Going without the password did not help, so it was the form that the server minded.
        if (const auto form = exchange_.password().withheld(); form && error.code() == ErrorCode::Rejected) {
            forms_->refused(*form);
            forms_->shunRefused();
        }
        if (error.code() != ErrorCode::Unconfirmed) {
            undo(error);
        }
        throw;
    } catch (const std::exception& fault) {
        // Such as a lack of memory, which may have struck between a write and its record.
        if (exchange_.hasWritten()) {
            throw Error(
                ErrorCode::Unconfirmed,
                fmt::format("the call broke down after a write went out ({}). Query the service before relying on it",
                            fault.what()));
        }
        throw;
    }
    forms_->learn();
    return {ledger_.baseline(), exchange_.current().document, ledger_.traces(), notes_};
}

WriteResult Transaction::rehearse() {
    WriteResult result{ledger_.baseline(), ledger_.baseline()};
    result.requests.emplace();
    for (auto parts = remaining(*result.after); !parts.empty(); parts = remaining(*result.after)) {
        const auto step =
            forms_->next({result.after, goal_, parts, intent_.activating}, exchange_.current().etag.has_value());
        if (!step) {
            throw Error(ErrorCode::Rejected, "no form of write that is allowed here can express this change");
        }
        result.requests->push_back(exchange_.shown(*step));
        ledger_.record(*step);
        result.after = step->result;
    }
    result.changed = ledger_.standing();
    return result;
}

void Transaction::pursue() {
    std::optional<Refusal> first;
    while (true) {
        try {
            advance();
            return;
        } catch (const Refusal& refusal) {
            if (onlyHarmlessOrderIsWrong()) {
                ledger_.condone(exchange_.current().document);
                notes_.emplace_back("the server keeps the rules in an order of its own, which changes no call");
                goal_ = aim();
                continue;
            }
            first = first.value_or(refusal);
            if (!relax(refusal)) {
                throw Refusal(*first);
            }
        }
    }
}

/// Writes until nothing remains, then reads back, and starts over if the document is not as it should be.
void Transaction::advance() {
    while (true) {
        const auto& current = exchange_.current();
        auto parts = remaining(*current.document);
        if (parts.empty() && (exchange_.fresh() || !policy_.verify)) {
            return;
        }
        if (!exchange_.fresh() && (parts.empty() || exchange_.lacksEtag())) {
            readBack();
            continue;
        }
        if (exchange_.lacksEtag()) {
            throw Error(ErrorCode::BadResponse,
                        "the server has stopped sending ETags, so no write would be safe; try again");
        }
        const auto step =
            forms_->next({current.document, goal_, std::move(parts), intent_.activating}, current.etag.has_value());
        if (!step) {
            const auto* hint = current.etag ? ""
                                            : ". The server sends no ETag, so the whole document was not tried; "
                                              "write = document allows that";
            const auto reason =
                refusal_.value_or(Refusal(ErrorCode::Rejected, "the server takes this change in no form"));
            throw Refusal(reason.code(), std::string(reason.what()) + hint);
        }
        write(*step);
    }
}

void Transaction::write(const PlannedWrite& step) {
    const auto& context = exchange_.context();
    if (exchange_.password().spent() && exchange_.password().forElement(step.element) != nullptr) {
        forms_->shunRefused();
        throw Error(refusal_ ? refusal_->code() : ErrorCode::Rejected,
                    fmt::format("{}. The barring password is risked only once in a call; if it is right, try again, "
                                "and another form of write will be used",
                                refusal_ ? refusal_->what() : "the server did not take the change"));
    }
    // An undo is worth trying in whatever time is left.
    if (isTooLateToWrite(context) && (!undoing_ || context.expired())) {
        throw Error(
            setbacks_ > 0 ? ErrorCode::Conflict : ErrorCode::Timeout,
            fmt::format("{}too little of the timeout was left to write and read back; try again, or allow more time",
                        setbacks_ > 0 ? "another device kept changing the document, and " : ""));
    }

    auto outcome = exchange_.send(step, ledger_);
    switch (outcome.kind) {
    case Exchange::Outcome::Kind::Taken:
        forms_->accepted(step.form);
        if (exchange_.fresh() && (!ledger_.wrong().empty() || exchange_.contested())) {
            setBack();
        }
        break;
    case Exchange::Outcome::Kind::Overtaken:
        setBack();
        break;
    case Exchange::Outcome::Kind::FormRefused:
        forms_->refused(step.form);
        refusal_ = refusal_ ? refusal_ : outcome.refusal;
        break;
    case Exchange::Outcome::Kind::Again:
        break;
    }
    if (exchange_.fresh()) {
        goal_ = aim();
    }
}

void Transaction::readBack() {
    const bool wasComplete = remaining(*exchange_.current().document).empty();
    const auto baseline = ledger_.baseline();
    const auto authors = exchange_.refresh(ledger_);
    if (ledger_.baseline() != baseline) {
        goal_ = aim();
    }
    if (ledger_.wrong().empty() || authors == Authors::AnotherToo) {
        forms_->confirmed();
        if (wasComplete && !remaining(*exchange_.current().document).empty()) {
            setBack();
        }
        return;
    }
    forms_->disproved();
    refusal_ = refusal_.value_or(
        Refusal(ErrorCode::Rejected, "the server said yes, but did not store the change as it was written"));
    if (++disappointments_ > 1) {
        throw Refusal(*refusal_);
    }
}

void Transaction::setBack() {
    constexpr unsigned mostSetbacks = 12;
    if (++setbacks_ > mostSetbacks) {
        throw Error(ErrorCode::Conflict, fmt::format("the document changed under us {} times; another device may be "
                                                     "writing to it. Try again",
                                                     setbacks_));
    }
}

bool Transaction::onlyHarmlessOrderIsWrong() const {
    const auto& current = *exchange_.current().document;
    const auto parts = remaining(current);
    return exchange_.fresh() && !parts.empty() &&
           std::ranges::all_of(parts,
                               [this, &current](const Part& part) {
                                   return part.kind == Part::Kind::Order && !current.orderMatters(*goal_, part.element);
                               }) &&
           std::ranges::includes(ledger_.wrong(), parts);
}

bool Transaction::relax(const Refusal& refusal) {
    const auto refusedGoal = goal_;
    while (intent_.relax && intent_.relax(refusal)) {
        try {
            goal_ = aim();
        } catch (const Error&) {
            return false;
        }
        if (!goal_->differences(*refusedGoal).empty()) {
            forms_.emplace(habits_, policy_.pinned);
            disappointments_ = 0;
            return true;
        }
    }
    return false;
}

Error Transaction::unconfirmed(std::string_view cause) const {
    auto parts = ledger_.standing();
    parts.insert(ledger_.ceded().begin(), ledger_.ceded().end());
    return {ErrorCode::Unconfirmed, fmt::format("{}. When last read, {}. Query the service before relying on it", cause,
                                                describe(*exchange_.current().document, *ledger_.baseline(), parts))};
}

/// Returns only if nothing of this call stands any longer.
void Transaction::undo(const Error& cause) {
    if (!exchange_.fresh()) {
        exchange_.refresh(ledger_);
    }
    if (exchange_.inDoubt()) {
        throw unconfirmed(fmt::format("a write got no answer, and may yet be carried out ({})", cause.what()));
    }
    if (ledger_.garbled()) {
        throw unconfirmed(fmt::format("the server stored something other than what was written ({})", cause.what()));
    }
    if (!ledger_.standing().empty()) {
        reverse(cause);
    }
    if (exchange_.contested()) {
        throw unconfirmed(fmt::format("a write got no answer, and what it concerns has changed ({})", cause.what()));
    }
    if (!ledger_.shared().empty()) {
        throw unconfirmed(
            fmt::format("another device has built on a part of the change, so that was not undone ({})", cause.what()));
    }
}

/// Puts back the parts that still hold what we wrote.
void Transaction::reverse(const Error& cause) {
    const auto& ours = ledger_.standing();
    const auto written = exchange_.current().document;
    const auto takeBack = [this, &ours, &written](const IndexedDocument& current) {
        auto parts = ours;
        std::erase_if(parts, [&current, &written](const Part& part) { return !current.meansSameAs(*written, part); });
        return current.withPartsFrom(*ledger_.baseline(), parts);
    };
    Transaction reversal(exchange_, habits_, {policy_.pinned, true}, {takeBack});
    reversal.undoing_ = true;
    try {
        reversal.pursue();
    } catch (const Error& error) {
        throw unconfirmed(fmt::format("the change was made only in part ({}), and that could not be undone ({})",
                                      cause.what(), error.what()));
    }
    ledger_.review(exchange_.current().document, Authors::AnotherToo); // for what another device has built on meanwhile
}

} // namespace xcapclient::write
