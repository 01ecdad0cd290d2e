#include "gba/bsf.hpp"

#include "base/date_time.hpp"
#include "http/date.hpp"
#include "text/text.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::gba {
namespace {

constexpr int maxBusyReplies = 5;
constexpr std::size_t maxBtidSize = 1024;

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

/// By local name alone: nothing else in this document could be mistaken for it.
std::string childText(const xml::Node& parent, std::string_view local) {
    for (const auto& child : parent.children) {
        if (child.isElement() && child.local() == local) {
            return child.text();
        }
    }
    throw Error(ErrorCode::BadResponse, fmt::format("it has no <{}>", local));
}

} // namespace

Grant parseBootstrapInfo(std::string_view body) {
    const auto root = xml::parse(body).root;
    if (root.local() != "BootstrappingInfo") {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("it holds <{}>, not <BootstrappingInfo>", text::excerpt(root.local())));
    }
    Grant grant{childText(root, "btid"), childText(root, "lifetime")};
    if (grant.btid.empty() || grant.btid.size() > maxBtidSize || !http::isVisibleAscii(grant.btid)) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its B-TID is not 1 to {} visible ASCII characters", maxBtidSize));
    }
    const auto expiry = DateTime::parse(grant.lifetime);
    if (!expiry) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("its lifetime \"{}\" is not a date and time", text::excerpt(grant.lifetime)));
    }
    grant.expiry = expiry->time;
    return grant;
}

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
    const auto info = digest::parseInfo(response.all("Authentication-Info"));
    if (config_.verify && !sent.isProvenBy(info, response.body, response.encodedBody)) {
        throw Error(ErrorCode::AuthFailed,
                    fmt::format("{} did not prove itself: its rspauth is {}, so its reply may be forged; check `bsf`, "
                                "or set `verify-bsf = no` to accept an unproven BSF",
                                name(), info.rspauth ? "wrong" : "missing"));
    }
    try {
        auto grant = parseBootstrapInfo(response.body);
        grant.validity = grant.expiry - http::dateOf(response);
        grant.offersTmpi = offersTmpi(response);
        return grant;
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("the reply of {} cannot be used: {}; check `bsf`", name(), error.what()));
    }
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

} // namespace xcapclient::gba
