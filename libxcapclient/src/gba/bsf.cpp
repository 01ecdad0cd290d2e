#include "gba/bsf.hpp"

#include "http/date.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::gba {
namespace {

constexpr int maxBusyReplies = 5;

/// RFC 3310 3.2: RAND, AUTN, and perhaps data of the server's own.
std::optional<sim::Challenge> akaIn(std::string_view nonce) {
    constexpr std::ptrdiff_t size = 16;
    const auto bytes = fromBase64(nonce);
    if (!bytes || std::ssize(*bytes) < 2 * size) {
        return std::nullopt;
    }
    const auto start = bytes->begin();
    return sim::Challenge{Bytes(start, start + size), Bytes(start + size, start + 2 * size)};
}

bool offersTmpi(const http::Response& response) {
    auto products = text::lower(response.header("Server").value_or(""));
    std::ranges::replace_if(
        products, [](char c) { return c == ';' || c == ',' || c == '\t'; }, ' ');
    const auto tokens = text::split(products, ' ');
    return std::ranges::find(tokens, bsfPeer.token) != tokens.end();
}

} // namespace

std::string Bsf::name() const {
    return fmt::format("{} at {}", bsfPeer.role, config_.url.authority());
}

AkaChallenge Bsf::requestChallenge(std::string_view username, const Context& context) {
    return challengeIn(get(digest::introduction(username, config_.realm, config_.url.target), context),
                       "the card's identity");
}

AkaChallenge Bsf::resynchronise(const AkaChallenge& challenge, std::string_view username, ByteView auts,
                                const Context& context) {
    // RFC 3310 3.4: there is no RES, so the password is empty.
    const auto authorization = answer(challenge, {std::string(username), {}}).authorization();
    return challengeIn(get(fmt::format("{}, auts=\"{}\"", authorization, toBase64(auts)), context),
                       "the card's request to resynchronise");
}

std::variant<Grant, AkaChallenge> Bsf::respond(const AkaChallenge& challenge, const digest::Credentials& credentials,
                                               const Context& context) {
    const auto sent = answer(challenge, credentials);
    auto response = get(sent.authorization(), context);
    response.credentials = http::Credentials::Accepted;
    if (!response.ok()) {
        return challengeIn(response, "the card's answer");
    }
    if (config_.verify) {
        checkProof(response, sent);
    }
    return grantIn(response);
}

http::Response Bsf::get(const std::string& authorization, const Context& context) {
    const http::Request request{.url = config_.url};
    const http::Authoriser authorise = [&authorization](const http::Channel&) { return authorization; };
    for (int busy = 1;; ++busy) {
        http::Response response;
        try {
            response = transport_.exchange(request, authorise, context);
        } catch (const http::RequestFailed& failure) {
            throw BsfFailed(failure);
        }
        const auto delay = response.status == 503 ? http::retryAfter(response) : std::nullopt;
        if (!delay) {
            return response;
        }
        if (*delay >= context.remaining() || busy == maxBusyReplies) {
            const auto message = fmt::format("{} is unavailable (503); try again in {} s", name(), delay->count());
            throw BsfFailed({{ErrorCode::Unreachable, message}, response});
        }
        context.trace("gba", fmt::format("the BSF is busy: waiting {} s", delay->count()));
        context.pause(*delay);
    }
}

digest::Answer Bsf::answer(const AkaChallenge& challenge, const digest::Credentials& credentials) const {
    return {challenge.digest,
            credentials,
            {"GET", config_.url.target, ""},
            {challenge.digest.qop(digest::Qop::AuthInt), 1, digest::randomCnonce()}};
}

AkaChallenge Bsf::challengeIn(const http::Response& response, std::string_view subject) const {
    const int status = response.status;
    const auto refusal = [&response](ErrorCode code, const std::string& message) {
        return BsfRefusal(code, message, response);
    };
    if (status >= 502 && status <= 504) {
        throw refusal(ErrorCode::Unreachable, fmt::format("{} is unavailable ({}); try again later", name(), status));
    }
    if (status >= 500) {
        throw refusal(ErrorCode::BadResponse,
                      fmt::format("{} failed with {} on {}; try again later", name(), status, subject));
    }
    if (status < 400) {
        throw refusal(ErrorCode::BadResponse,
                      fmt::format("{} answered {} where an AKA challenge was due; check `bsf`, and that no captive "
                                  "portal is in the way",
                                  name(), status));
    }
    const auto challenges = digest::parseChallenges(response.all("WWW-Authenticate"));
    if (status != 401 || (challenges.usable.empty() && challenges.others.empty())) {
        throw refusal(
            ErrorCode::AuthFailed,
            fmt::format("{} refused {} with {}; check `bsf` and `sim-app`, and that the subscription has GBA{}", name(),
                        subject, status,
                        status == 403 ? "; some operators also want their own `user-agent` or a `header`" : ""));
    }
    for (const auto& challenge : challenges.usable) {
        if (!challenge.algorithm.aka) {
            continue;
        }
        if (auto aka = akaIn(challenge.nonce)) {
            return {challenge, std::move(*aka)};
        }
        throw refusal(ErrorCode::BadResponse,
                      fmt::format("the nonce of {} is not RAND and AUTN in base64; check `bsf`", name()));
    }
    throw refusal(ErrorCode::AuthFailed, fmt::format("{} asks for {} instead of Digest AKAv1; check `bsf`", name(),
                                                     challenges.usable.empty() ? challenges.others : "a password"));
}

void Bsf::checkProof(const http::Response& response, const digest::Answer& answer) const {
    const auto info = digest::parseInfo(response.all("Authentication-Info"));
    if (!answer.isProvenBy(info, response.body, response.encodedBody)) {
        throw Error(ErrorCode::AuthFailed,
                    fmt::format("{} did not prove itself: its rspauth is {}, so its reply may be forged; check `bsf`, "
                                "or set `verify-bsf = no` to accept an unproven BSF",
                                name(), info.rspauth ? "wrong" : "missing"));
    }
}

Grant Bsf::grantIn(const http::Response& response) const {
    try {
        auto info = parseBootstrapInfo(response.body);
        const auto validity = info.expiry - http::dateOf(response);
        return {std::move(info), validity, offersTmpi(response)};
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("the reply of {} cannot be used: {}; check `bsf`", name(), error.what()));
    }
}

} // namespace xcapclient::gba
