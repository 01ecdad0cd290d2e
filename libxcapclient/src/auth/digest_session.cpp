#include "auth/digest_session.hpp"

#include "gba/kdf.hpp"
#include "gba/names.hpp"
#include "http/trace.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::auth {
namespace {

/// For one request. Enough for an old nonce, a forgotten key and a stale nonce after each.
constexpr int maxChallenges = 5;

gba::Bsf::Config bsfConfig(const Config& config, const sim::Identity& card) {
    const auto url = bsfUrl(config, card);
    // The first request's realm is the BSF's domain name, which an address or a bare host name is not.
    const auto dot = url.host.rfind('.');
    const bool named = dot != std::string::npos && !text::isDigits(std::string_view(url.host).substr(dot + 1));
    return {url, named ? url.host : gba::bsfHost(card), config.verifyBsf};
}

std::vector<gba::Variant> variantsFor(GbaMode mode, const sim::Identity& card) {
    if (mode == GbaMode::Auto && card.gbaU) {
        return {gba::Variant::U, gba::Variant::Me};
    }
    return {mode == GbaMode::U ? gba::Variant::U : gba::Variant::Me};
}

Error refusedBy(const http::Url& url, std::string_view what) {
    return {ErrorCode::AuthFailed, fmt::format("the XCAP server at {} {}", url.authority(), what)};
}

} // namespace

DigestSession::DigestSession(Config config, std::optional<Card> card, const Connector& connect)
    : config_(std::move(config)), card_(std::move(card)), server_(connect(xcapPeer(), config_.route)),
      bsf_(connect(gba::bsfPeer, config_.route)) {}

http::Peer DigestSession::xcapPeer() const {
    return {"the XCAP server", "xcap-root", allowsGba(config_, identity()) ? "3gpp-gba" : ""};
}

http::Response DigestSession::send(const http::Request& request, const Context& context) {
    if (std::exchange(origin_, request.url.origin()) != origin_) {
        forgetChallenge();
    }
    http::ScopedConnection earlyBsf;
    if (std::exchange(expectsBootstrap_, false) && !keys_ && allowsGba(config_, identity())) {
        earlyBsf.reset(bsf_.get());
        server_->duringNextRequest(bsf_->connectEarly(bsfUrl(config_, card_->identity)));
    }
    Progress progress;
    while (true) {
        try {
            auto response = attempt(request, context);
            if (response.status >= 400) { // its words go into our errors and the log
                response.body = http::withoutEchoes(std::move(response.body), config_.route);
            }
            if (progress.challenges > 0) {
                response.credentials = http::Credentials::Accepted;
            }
            if (response.status != 401) {
                return response;
            }
            takeChallenge(response, request.url, progress, context);
        } catch (const gba::KeyLost&) {
            if (std::exchange(progress.renewedKey, true)) {
                throw;
            }
        }
    }
}

void DigestSession::reroute(const http::Route& route) {
    server_->reroute(route);
    bsf_->reroute(route);
}

void DigestSession::moveBsf(const http::Url& bsf) {
    if (std::exchange(config_.bsf, bsf) != bsf) {
        keys_.reset();
    }
}

void DigestSession::limitNextRequests(const http::Limits& xcap, const http::Limits& bsf) {
    server_->limitNextRequest(xcap);
    bsf_->limitNextRequest(bsf);
}

void DigestSession::startAfresh() {
    keys_.reset();
    standing_.reset();
    scheme_ = Scheme::Unknown;
    disconnect();
}

void DigestSession::disconnect() {
    server_->disconnect();
    bsf_->disconnect();
}

http::Response DigestSession::attempt(const http::Request& request, const Context& context) {
    if (!standing_) {
        auto response = server_->exchange(request, {}, context);
        if (response.ok()) {
            scheme_ = Scheme::None;
        }
        return response;
    }
    if (standing_->choice.naf) {
        keys().ensure(context);
    }
    std::vector<digest::Answer> answers; // a read may be out on two connections
    const auto authorise = [this, &request, &context, &answers](const http::Channel& channel) {
        const auto user = credentials(request.url, channel, context);
        ++standing_->use.count;
        const digest::Message message{http::name(request.method), request.url.target, request.body};
        return answers.emplace_back(standing_->choice.challenge, user, message, standing_->use).authorization();
    };
    auto response = server_->exchange(request, authorise, context);
    if (response.status != 401) {
        accept(response, answers, request.url);
        response.credentials =
            response.header("Authentication-Info") ? http::Credentials::Accepted : http::Credentials::Reused;
    }
    return response;
}

digest::Credentials DigestSession::credentials(const http::Url& url, const http::Channel& channel,
                                               const Context& context) {
    const auto& naf = standing_->choice.naf;
    if (!naf) {
        return {config_.digestUsername.empty() ? gba::privateIdentity(card_->identity) : config_.digestUsername,
                config_.digestPassword};
    }
    if (url.tls && !channel.cipherSuite) {
        throw Error(ErrorCode::AuthFailed, "GBA over HTTPS needs the TLS cipher suite, which this libcurl does not "
                                           "tell; use a libcurl that is built on OpenSSL");
    }
    return keys().credentials(gba::nafId(*naf, channel.cipherSuite), context);
}

void DigestSession::accept(const http::Response& response, std::span<const digest::Answer> answers,
                           const http::Url& url) {
    const auto info = digest::parseInfo(response.all("Authentication-Info"));
    const auto isProven = [&](const digest::Answer& answer) {
        return answer.isProvenBy(info, response.body, response.encodedBody);
    };
    if (config_.verifyXcap && info.rspauth && std::ranges::none_of(answers, isProven)) {
        standing_.reset();
        const auto error =
            refusedBy(url, "did not prove itself: its rspauth is wrong, so its reply may be forged or "
                           "altered; check `xcap-root` and `proxy`, or set `verify-xcap = no` to accept such replies");
        throw http::NoReply(error.code(), error.what());
    }
    // A gateway may fail before anyone has looked at the credentials.
    if (response.status < 500) {
        const auto gbaScheme = [this] { return keys().variant() == gba::Variant::U ? Scheme::GbaU : Scheme::GbaMe; };
        scheme_ = standing_->choice.naf ? gbaScheme() : Scheme::Digest;
    }
    if (info.nextNonce && *info.nextNonce != standing_->choice.challenge.nonce) {
        auto next = standing_->choice;
        next.challenge.nonce = *info.nextNonce;
        adopt(std::move(next));
    }
}

void DigestSession::takeChallenge(const http::Response& response, const http::Url& url, Progress& progress,
                                  const Context& context) {
    // After a failure the next call starts without credentials, so that it costs one refusal and not two.
    const auto previous = std::exchange(standing_, std::nullopt);
    Choice choice;
    try {
        choice = choose(digest::parseChallenges(response.all("WWW-Authenticate")), url, config_, identity());
    } catch (const Error& error) {
        throw http::RequestFailed(error, response);
    }

    // Not every server says `stale` when a nonce has run out. So only the refusal of a nonce that it has just given
    // speaks against the credentials, and one more request is cheaper than a needless run with the card and the BSF.
    const bool refused = progress.challenges > 0 && previous && !choice.challenge.stale &&
                         previous->choice.challenge.realm == choice.challenge.realm;
    if (refused && !choice.naf) {
        throw refusedBy(url, "refused the Digest credentials; check `digest-username` and `digest-password`");
    }
    if (refused) {
        keys().discard(); // TS 24.109 5.2.5
        if (std::exchange(progress.renewedKey, true)) {
            throw refusedBy(url, "refused a GBA key that the BSF had just agreed to; check that `bsf` and `xcap-root` "
                                 "belong to one network, and `gba` and `naf-host`");
        }
        context.trace("gba", "the XCAP server refuses the key");
    }
    if (++progress.challenges > maxChallenges) {
        throw refusedBy(url,
                        fmt::format("still asks to authenticate after {} answers; try again later", maxChallenges));
    }
    adopt(std::move(choice));
    if (previous && previous->choice.challenge.nonce == standing_->choice.challenge.nonce) {
        standing_->use.count = previous->use.count; // a count that came again would look like a replay
        standing_->use.cnonce = previous->use.cnonce;
    }
}

void DigestSession::adopt(Choice choice) {
    // GBA servers are built for auth-int (TS 24.109 5.2.1.1). Some others offer it without having it.
    const auto qop = choice.challenge.qop(choice.naf ? digest::Qop::AuthInt : digest::Qop::Auth);
    // With one cnonce for each nonce, both readings of "-sess" in RFC 7616 3.4.2 give the same key.
    standing_ = Standing{std::move(choice), {qop, 0, digest::randomCnonce()}};
}

gba::KeyStore& DigestSession::keys() {
    if (!keys_) {
        const auto& card = card_.value().identity;
        keys_.emplace(gba::Bsf(bsfConfig(config_, card), *bsf_), card_->sim, gba::privateIdentity(card),
                      variantsFor(config_.gba, card));
    }
    return *keys_;
}

http::Url bsfUrl(const Config& config, const sim::Identity& card) {
    return config.bsf ? *config.bsf : http::Url::parse("http://" + gba::bsfHost(card));
}

} // namespace xcapclient::auth
