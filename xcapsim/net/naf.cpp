#include "net/naf.hpp"

#include "common/crypto.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace xcapsim {
namespace {

constexpr std::string_view nafOpaque = "7863617073696d";

} // namespace

Naf::Naf(AuthMode mode, Subscriber subscriber, std::string password, Bsf& bsf, Switches& switches, NonceSource nonces)
    : mode_(mode), subscriber_(std::move(subscriber)), password_(std::move(password)), bsf_(bsf), switches_(switches),
      nonces_(std::move(nonces)) {}

std::string Naf::randomNonce() {
    return toBase64(randomBytes(18));
}

Response Naf::guard(const Request& request, const Resource& resource) {
    if (mode_ == AuthMode::None) {
        return resource(request);
    }
    try {
        const auto credentials = DigestCredentials::of(request);
        if (!credentials) {
            throw challenge(request, "no Digest credentials");
        }
        const auto password = authenticate(request, *credentials);
        auto response = resource(request);
        const auto sentBody = request.method == "HEAD" ? "" : std::string_view(response.body);
        response.headers.add("Authentication-Info", credentials->authenticationInfo(password, sentBody));
        return response;
    } catch (const Refusal& refusal) {
        return refusal.response();
    }
}

std::string Naf::authenticate(const Request& request, const DigestCredentials& credentials) {
    credentials.requireComplete(request);
    const auto offered = splitAt(qopOptions(), ',');
    if (credentials.get("realm") != realm(request) || credentials.get("opaque") != nafOpaque ||
        !sameIgnoringCase(credentials.algorithm(), algorithm()) ||
        std::ranges::find(offered, credentials.get("qop")) == offered.end()) {
        throw challenge(request, "realm, opaque, algorithm and qop must be those of the challenge");
    }
    const auto password = passwordOf(request, credentials.get("username"));
    if (!password) {
        // TS 24.109 5.2.5: a challenge that is not stale tells the UE to bootstrap again.
        throw challenge(request, mode_ == AuthMode::Gba ? "the B-TID is unknown or has expired" : "unknown username");
    }
    if (!credentials.proves(*password, request)) {
        throw challenge(request, "the digest is wrong");
    }
    // RFC 7616 3.3: stale is only said to one who knows the password.
    auto* highestCount = nonceCounts_.find(credentials.get("nonce"));
    if (highestCount == nullptr) {
        throw challenge(request, "the nonce is not current", Stale::Yes);
    }
    if (credentials.has("qop")) {
        if (credentials.nonceCount() <= *highestCount) {
            throw challenge(request, "the nc has been used before");
        }
        *highestCount = credentials.nonceCount();
    }
    return *password;
}

std::optional<std::string> Naf::passwordOf(const Request& request, const std::string& username) {
    if (mode_ == AuthMode::Digest) {
        const bool known = username == subscriber_.impi || username == subscriber_.imsiImpi();
        return known ? std::optional(password_) : std::nullopt;
    }
    // TS 33.220 H.3: the Ua security protocol identifier of HTTP Digest.
    const auto key = bsf_.nafKey(username, concat({toBytes(request.hostName()), {0x01, 0x00, 0x00, 0x00, 0x02}}));
    return key ? std::optional(toBase64(*key)) : std::nullopt;
}

Refusal Naf::challenge(const Request& request, const std::string& reason, Stale stale) {
    const auto nonce = nonces_();
    nonceCounts_.add(nonce, 0);
    auto text = fmt::format(R"(Digest realm={}, nonce="{}", opaque="{}", algorithm={})", quotedString(realm(request)),
                            nonce, nafOpaque, algorithm());
    if (!qopOptions().empty()) {
        text += ", qop=" + quotedString(qopOptions());
    }
    if (stale == Stale::Yes) {
        text += ", stale=true";
    }
    Response response{.status = 401, .note = reason};
    response.headers.add("WWW-Authenticate", text);
    return Refusal(std::move(response));
}

std::string Naf::realm(const Request& request) const {
    return mode_ == AuthMode::Gba ? "3GPP-bootstrapping@" + request.hostName() : subscriber_.homeDomain();
}

std::string Naf::algorithm() const {
    return std::string(switches_.on("sha-256") ? "SHA-256" : "MD5") + (switches_.on("sess") ? "-sess" : "");
}

std::string Naf::qopOptions() const {
    if (switches_.on("auth-int")) {
        return "auth-int";
    }
    // Without qop there is no cnonce, which a session key needs.
    return switches_.on("no-qop") && !switches_.on("sess") ? "" : "auth";
}

} // namespace xcapsim
