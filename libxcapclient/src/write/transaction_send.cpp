// The phase Send: one write, under If-Match, and where its reply leads.
#include "write/transaction.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::write {

Transaction::Phase Transaction::send() {
    state_.context.throwIfCancelled();
    state_.context = state_.context.committed();
    ++state_.sent;
    state_.replaced.add(state_.server.current);
    const auto& etag = state_.server.current.etag;
    const auto ifMatch = etag && state_.strongEtags ? xcap::strongSpelling(*etag) : etag;
    const auto facts = factsOfWrite();
    xcap::Reply reply;
    try {
        reply = remote_.write(state_.write->request, ifMatch, state_.password.forElement(facts.element),
                              leavingAThird(state_.context));
        const auto verdict = classify(reply, facts);
        state_.answer = {verdict, reply.ok() ? Refusal() : refusalFor(verdict, reply, facts, remote_)};
    } catch (const http::NoReply& silence) {
        state_.answer = {Verdict::Unanswered, {silence.code(), silence.what()}};
    }
    return afterReply(reply, facts);
}

WriteFacts Transaction::factsOfWrite() const {
    using simservs::Part;
    const auto& write = *state_.write;
    const auto& document = *state_.server.current.document;
    const auto isNew = [&document](const Part& part) {
        return (part.kind == Part::Kind::Rule || part.kind == Part::Kind::Active) && !document.has(part);
    };
    return {.element = write.element,
            .creates = std::ranges::any_of(write.parts, isNew),
            .carriedPassword = state_.password.forElement(write.element) != nullptr,
            .passwordProven = state_.password.accepted(),
            .passwordWithheld = state_.password.withheld().has_value(),
            .passwordRequired = document.view()[write.element].passwordRequired};
}

Transaction::Phase Transaction::afterReply(const xcap::Reply& reply, const WriteFacts& facts) {
    auto& server = state_.server;
    const auto& write = *state_.write;
    if (facts.carriedPassword) {
        state_.password.answered(reply.status);
    }
    if (reply.ok() || mayBeStored(reply) || state_.answer->verdict == Verdict::Conflict) {
        state_.wait.wrote();
    }
    if (mayLandLater(reply)) {
        server.mayStillLand = true;
        server.heldUp.push_back(server.current.etag);
    }
    switch (state_.answer->verdict) {
    case Verdict::Accepted:
        state_.progress.record(write, *server.current.document);
        server.accepted(write, reply.etag);
        state_.answer.reset();
        state_.unanswered = state_.refusedEtags = 0;
        return Phase::Plan;
    case Verdict::Conflict:
        // The ETag may have changed because a doubtful write of our own was stored.
        server.mayStillLand = server.mayStillLand || !server.doubtful.empty();
        if (state_.progress.conflicts > 0) {
            state_.context.pause(jitter(state_.progress.conflicts));
        }
        return Phase::ReadBack;
    case Verdict::ContentRefused:
        return refuse(std::exchange(state_.answer, std::nullopt)->refusal);
    case Verdict::PasswordRefused:
        return fail(std::exchange(state_.answer, std::nullopt)->refusal.error());
    case Verdict::Forbidden:
        return fail(state_.progress.failure(std::exchange(state_.answer, std::nullopt)->refusal));
    case Verdict::Unanswered:
        state_.answer->mayResend =
            ++state_.unanswered == 1 && (!reply.retryAfter || *reply.retryAfter < timeToSpare(state_.context));
        if (state_.answer->mayResend && reply.retryAfter) {
            state_.context.pause(*reply.retryAfter);
        }
        break;
    case Verdict::FormRefused:
        state_.progress.forms.refused(write.form);
        if (mayBeAboutSelector(reply)) {
            state_.progress.forms.suspectSelector(write.form);
        }
        break;
    case Verdict::PasswordUnexpected:
    case Verdict::Failed:
        break;
    }
    server.doubtful.push_back({write, server.current.document, mayBeStored(reply)});
    return Phase::ReadBack;
}

} // namespace xcapclient::write
