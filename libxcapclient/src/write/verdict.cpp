#include "write/verdict.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapclient::write {
namespace {

/// Whether the reply may be about how the write was cut or addressed, and not about what it says.
bool mayBeAboutForm(const xcap::Reply& reply) {
    if (reply.status == 409) {
        return reply.condition != "constraint-failure" || reply.phrase.empty();
    }
    constexpr std::array statuses{400, 404, 405, 413, 414, 415, 422, 500, 501};
    return std::ranges::count(statuses, reply.status) > 0;
}

Refusal passwordRefusal(const xcap::Reply& reply, const WriteFacts& facts, std::string_view host) {
    if (facts.passwordWithheld) {
        return {ErrorCode::Rejected, fmt::format("{} refused the write with the barring password, and takes none "
                                                 "without it; try again, and another form of write will be used",
                                                 host)};
    }
    return {.code = ErrorCode::Password,
            .message = facts.carriedPassword
                           ? fmt::format("{} refused the barring password ({}); networks lock it after three failures",
                                         host, reply.describe())
                           : fmt::format("{} wants the barring password for this change ({}); give it with the option "
                                         "\"password\" (--password)",
                                         host, reply.describe()),
            .reason = reply.passwordReason(facts.carriedPassword)};
}

} // namespace

Verdict classify(const xcap::Reply& reply, const WriteFacts& facts) {
    const auto status = reply.status;
    if (reply.ok()) {
        return Verdict::Accepted;
    }
    if (status == 412) {
        return Verdict::Conflict;
    }
    if (status == 0 || reply.unavailable()) {
        return Verdict::Unanswered;
    }
    const bool lacksPassword = facts.passwordRequired && !facts.carriedPassword;
    if (reply.isPasswordFault() || (lacksPassword && (status == 409 || status == 403) && reply.phrase.empty())) {
        return Verdict::PasswordRefused;
    }
    if (status == 403) {
        return Verdict::Forbidden;
    }
    // Diallers always give a password. A server that expects none may fail on it, or not know the identity with it.
    if (facts.carriedPassword && !facts.passwordProven &&
        (status == 500 || ((status == 400 || status == 404) && !facts.passwordRequired))) {
        return Verdict::PasswordUnexpected;
    }
    if (mayBeAboutForm(reply)) {
        return Verdict::FormRefused;
    }
    return status == 409 ? Verdict::ContentRefused : Verdict::Failed;
}

bool mayBeAboutSelector(const xcap::Reply& reply) {
    if (reply.status == 409) {
        return reply.condition == "no-parent" || reply.condition == "cannot-insert";
    }
    return reply.status == 400 || reply.status == 404;
}

bool mayBeStored(const xcap::Reply& reply) {
    return mayLandLater(reply) || reply.status >= 500;
}

bool mayLandLater(const xcap::Reply& reply) {
    // RFC 9110 ends at 511. Those above are gateways' own.
    return reply.status == 0 || reply.status == 303 || reply.status == 502 || reply.status == 504 || reply.status > 511;
}

Refusal refusalFor(Verdict verdict, const xcap::Reply& reply, const WriteFacts& facts, const xcap::Remote& remote) {
    if (verdict == Verdict::PasswordRefused) {
        return passwordRefusal(reply, facts, remote.host());
    }
    if (verdict == Verdict::Unanswered || (verdict == Verdict::Failed && reply.status / 100 != 4)) {
        const auto error = remote.failure(reply, "writing the change");
        return {error.code(), error.what()};
    }
    Refusal refusal{.message = fmt::format("writing {}: {} refused the change ({})", row(facts.element).name,
                                           remote.host(), reply.describe()),
                    .phrase = mayBeAboutForm(reply) ? std::string() : reply.phrase};
    if (verdict == Verdict::Forbidden) {
        refusal.code = ErrorCode::Forbidden;
        refusal.advice = "this subscriber may read the setting, and not change it: ask the operator";
    } else if (facts.creates) {
        refusal.code = ErrorCode::NotProvisioned;
        refusal.message = fmt::format("the service is not provisioned, and {} refused to create it ({})", remote.host(),
                                      reply.describe());
        refusal.advice = "ask the operator";
        refusal.reason = Reason::RuleRefused;
    } else {
        refusal.breakdown = reply.status == 500;
    }
    return refusal;
}

} // namespace xcapclient::write
