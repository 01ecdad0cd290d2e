#include "write/exchange.hpp"

#include "base/bytes.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <utility>

namespace xcapclient::write {
namespace {

using namespace std::chrono_literals;

bool sameEtag(const std::optional<std::string>& one, const std::optional<std::string>& other) {
    return one && other && xcap::strongSpelling(*one) == xcap::strongSpelling(*other);
}

/// Whether the answer may be about how the write was cut or addressed, and not about what it says.
bool refusesTheForm(const xcap::Reply& reply) {
    if (reply.status == 409) {
        return reply.condition != "constraint-failure" || reply.phrase.empty();
    }
    constexpr std::array statuses{400, 404, 405, 413, 414, 415, 422, 500, 501};
    return std::ranges::count(statuses, reply.status) > 0;
}

/// Random, so that two devices that collide once do not collide again.
Context::Duration jitter(unsigned round) {
    const auto longest = std::min<Context::Duration>(10ms * (1U << std::min(round, 5U)), 250ms);
    return longest * randomBytes(1).front() / 255;
}

} // namespace

Exchange::Exchange(xcap::Remote& remote, Habits& habits, std::optional<Secret> password, Context context)
    : remote_(remote), habits_(habits), password_(std::move(password)), context_(std::move(context)),
      current_(Snapshot::read(remote, context_)), lastRead_(current_), usesEtags_(current_.etag.has_value()),
      strongEtags_(habits.strongEtags) {}

PlannedRequest Exchange::shown(const PlannedWrite& step) const {
    return {std::string(name(step.write.method)), remote_.shownUri(step.write, password_.forElement(step.element)),
            step.write.body};
}

/// The outcome of the call hangs on this reading, so it is worth a few tries.
Snapshot Exchange::readAgain(const WriteLedger& ledger, const simservs::IndexedDocument& model, bool unsure) {
    constexpr unsigned mostTries = 3;
    const bool atStake = unsure || inDoubt_ || contested_ || !ledger.traces().empty();
    for (unsigned tries = 1;; ++tries) {
        try {
            return Snapshot::read(remote_, tries > 1 ? context_ : context_.within(context_.remaining() * 2 / 3),
                                  &model);
        } catch (const Error& error) {
            if (tries < mostTries && !context_.expired() && error.code() != ErrorCode::Forbidden) {
                context_.pause(jitter(tries));
            } else if (atStake) {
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

Authors Exchange::adopt(Snapshot snapshot, WriteLedger& ledger) {
    auto authors = Authors::Unknown;
    if (current_.etag && snapshot.etag && !sameEtag(snapshot.etag, lastRead_.etag)) {
        // A third ETag on the old content is another device's that took our change back; but if that happens again,
        // it is a server that stores nothing and still hands out new ETags.
        if (sameEtag(snapshot.etag, current_.etag)) {
            authors = Authors::OnlyWe;
        } else if (!snapshot.document->differences(*lastRead_.document).empty() ||
                   (!fresh_ && !std::exchange(takenBack_, true))) {
            authors = Authors::AnotherToo;
        }
        inDoubt_ = false; // its If-Match can no longer hold
    }
    ledger.review(snapshot.document, authors);
    usesEtags_ = usesEtags_ || snapshot.etag;
    current_ = lastRead_ = std::move(snapshot);
    fresh_ = true;
    return authors;
}

Authors Exchange::refresh(WriteLedger& ledger) {
    return adopt(readAgain(ledger, *ledger.intended(), false), ledger);
}

/// Reads the document to see whether a write was carried out, although the server did not say so.
bool Exchange::landed(const PlannedWrite& step, WriteLedger& ledger, bool unsure) {
    auto snapshot = readAgain(ledger, *step.result, unsure);
    const auto& actual = *snapshot.document;
    const auto changed = actual.differences(*current_.document);
    const bool moved = std::ranges::any_of(step.parts, [&changed](const auto& part) { return changed.contains(part); });
    const bool holds = std::ranges::all_of(
        step.parts, [&actual, &step](const auto& part) { return actual.meansSameAs(*step.result, part); });
    const bool ours = moved && (holds || unsure);
    if (ours) {
        ledger.record(step);
    }
    // Without the write's own ETag, a new one may be another device's, whose change must not be lost.
    if (adopt(std::move(snapshot), ledger) == Authors::AnotherToo && ours && !holds) {
        contested_ = true;
    }
    if (ours && holds) {
        inDoubt_ = resent_ = false;
        if (password_.forElement(step.element) != nullptr) {
            password_.answered(200);
        }
    }
    return ours;
}

Exchange::Outcome Exchange::overtaken(const PlannedWrite& step, WriteLedger& ledger) {
    const auto sent = current_.etag;
    if (overtakings_ > 0) {
        context_.pause(jitter(overtakings_));
    }
    ++overtakings_;
    if (!resent_) {
        refresh(ledger);
    } else if (landed(step, ledger, false)) {
        return {Outcome::Kind::Taken}; // it was our own first try that came late
    }
    // A strict server matches no weak or unquoted ETag, not even its own.
    if (sameEtag(sent, current_.etag)) {
        strongEtags_ = !strongEtags_;
    }
    return {Outcome::Kind::Overtaken};
}

Refusal Exchange::refusal(const PlannedWrite& step, const xcap::Reply& reply) const {
    const bool creates = std::ranges::any_of(step.parts, [this](const simservs::Part& part) {
        return (part.kind == simservs::Part::Kind::Rule || part.kind == simservs::Part::Kind::Active) &&
               !current_.document->has(part);
    });
    const auto phrase = refusesTheForm(reply) ? std::string() : reply.phrase;
    if (creates) {
        return {ErrorCode::NotProvisioned,
                fmt::format("the service is not provisioned, and {} refused to create it ({}); ask the operator",
                            remote_.host(), reply.describe()),
                phrase};
    }
    return {
        ErrorCode::Rejected,
        fmt::format("writing {}: {} refused the change ({})", row(step.element).name, remote_.host(), reply.describe()),
        phrase};
}

void Exchange::throwIfFinal(const PlannedWrite& step, const xcap::Reply& reply) const {
    const bool sent = password_.forElement(step.element) != nullptr;
    const bool missing = !sent && (reply.status == 409 || reply.status == 403) && reply.phrase.empty() &&
                         current_.document->view()[step.element].passwordRequired;
    if ((reply.isPasswordFault() || missing) && password_.withheld()) {
        throw Error(ErrorCode::Rejected,
                    fmt::format("{} refused the write with the barring password, and takes none without it; try "
                                "again, and another form of write will be used",
                                remote_.host()));
    }
    if (reply.isPasswordFault() || missing) {
        throw Error(ErrorCode::Password,
                    sent ? fmt::format("{} refused the barring password ({}); networks lock it after three failures",
                                       remote_.host(), reply.describe())
                         : fmt::format("{} wants the barring password for this change ({}); give it as \"password\"",
                                       remote_.host(), reply.describe()));
    }
    if (reply.status == 403) {
        throw remote_.failure(reply, "writing the change");
    }
    if (reply.status == 409 && !refusesTheForm(reply)) {
        throw refusal(step, reply);
    }
}

Exchange::Outcome Exchange::refused(const PlannedWrite& step, const xcap::Reply& reply, WriteLedger& ledger) {
    throwIfFinal(step, reply);
    auto reason = refusal(step, reply);
    const bool carriedPassword = password_.forElement(step.element) != nullptr;
    if (landed(step, ledger, reply.status >= 500 || reply.status == 303)) {
        return {Outcome::Kind::Taken};
    }
    // Diallers always give a password. A server that expects none may fail on it, or not know the identity with it.
    const bool unexpected = reply.status == 500 || ((reply.status == 400 || reply.status == 404) &&
                                                    !current_.document->view()[step.element].passwordRequired);
    if (unexpected && carriedPassword && !password_.accepted()) {
        password_.withhold(step.form);
        return {Outcome::Kind::Again};
    }
    if (refusesTheForm(reply)) {
        return {Outcome::Kind::FormRefused, std::move(reason)};
    }
    if (reply.status < 400 || reply.status >= 500) {
        throw remote_.failure(reply, "writing the change");
    }
    throw Error(reason);
}

Exchange::Outcome Exchange::unanswered(const PlannedWrite& step, const Error& cause,
                                       std::optional<std::chrono::seconds> retryAfter, WriteLedger& ledger) {
    const bool canWait = !retryAfter || *retryAfter < timeToSpare(context_);
    if (retryAfter && canWait && !resent_) {
        context_.pause(*retryAfter);
    }
    if (landed(step, ledger, true)) {
        return {Outcome::Kind::Taken};
    }
    if (std::exchange(resent_, true) || !canWait || password_.spent() || isTooLateToWrite(context_)) {
        throw Error(cause.code(), cause.what());
    }
    return {Outcome::Kind::Again};
}

Exchange::Outcome Exchange::send(const PlannedWrite& step, WriteLedger& ledger) {
    context_.throwIfCancelled();
    context_ = context_.committed();
    hasWritten_ = true;
    const auto* password = password_.forElement(step.element);
    const auto ifMatch = current_.etag && strongEtags_ ? xcap::strongSpelling(*current_.etag) : current_.etag;
    const auto tell = [this, password](int status) {
        if (password != nullptr) {
            password_.answered(status);
        }
    };

    xcap::Reply reply;
    try {
        // A third of the time is kept for finding out what became of a write that hangs.
        reply = remote_.write(step.write, ifMatch, password, context_.within(context_.remaining() * 2 / 3));
    } catch (const http::NoReply& silence) {
        tell(0);
        inDoubt_ = true;
        return unanswered(step, silence, std::nullopt, ledger);
    }
    tell(reply.status);

    if (reply.ok()) {
        ledger.record(step);
        current_ = {step.result, reply.etag};
        habits_.strongEtags = strongEtags_;
        fresh_ = inDoubt_ = resent_ = false;
        return {Outcome::Kind::Taken};
    }
    if (reply.status == 412) {
        return overtaken(step, ledger);
    }
    if (reply.unavailable()) {
        return unanswered(step, remote_.failure(reply, "writing the change"), reply.retryAfter, ledger);
    }
    return refused(step, reply, ledger);
}

} // namespace xcapclient::write
