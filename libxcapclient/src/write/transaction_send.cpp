// The phase Send: one write, under If-Match, and where its reply leads.
#include "write/transaction.hpp"
#include "write/write_time.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::write {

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
    const auto& write = *write_;
    const auto& document = *server_.current.document;
    const auto isNew = [&document](const Part& part) {
        return (part.kind == Part::Kind::Rule || part.kind == Part::Kind::Active) && !document.has(part);
    };
    return {.element = write.element,
            .creates = std::ranges::any_of(write.parts, isNew),
            .carriedPassword = password_.forElement(write.element) != nullptr,
            .passwordProven = password_.accepted(),
            .passwordWithheld = password_.withheld().has_value(),
            .passwordRequired = document.view()[write.element].passwordRequired};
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

} // namespace xcapclient::write
