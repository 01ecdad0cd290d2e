#include "net/naf.hpp"

#include "common/crypto.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace xcapsim {
namespace {

constexpr std::string_view nafOpaque = "7863617073696d";

} // namespace

Naf::Naf(AuthMode mode, const Hss& hss, std::string password, Bsf& bsf, Switches& switches, NonceSource nonces)
    : mode_(mode), hss_(hss), password_(std::move(password)), bsf_(bsf), switches_(switches),
      nonces_(std::move(nonces)) {}

std::string Naf::randomNonce() {
    return toBase64(randomBytes(18));
}

Response Naf::guard(const Request& request, const Resource& resource) {
    if (mode_ == AuthMode::None || switches_.on("no-auth")) {
        return resource(request, nullptr);
    }
    try {
        const auto credentials = DigestCredentials::of(request);
        if (!credentials || switches_.on("basic")) {
            throw challenge(request, "no Digest credentials");
        }
        const auto password = authenticate(request, *credentials);
        auto response = resource(request, holderOf(credentials->get("username")));
        sign(response, request, *credentials, password);
        return response;
    } catch (const HttpError& refusal) {
        return refusal.response();
    }
}

std::string Naf::authenticate(const Request& request, const DigestCredentials& credentials) {
    credentials.requireComplete(request);
    // Credentials for a nonce that is not ours may be left over from another server, or from an earlier run.
    const bool answersUs = nonceCounts_.find(credentials.get("nonce")) != nullptr;
    if (!wasOffered(request, credentials)) {
        throw challenge(request, "realm, opaque, algorithm and qop must be those of the challenge")
            .asProtocolError(answersUs);
    }
    const auto password = passwordOf(request, credentials.get("username"));
    if (!password) {
        // TS 24.109 5.2.5: a challenge that is not stale tells the UE to bootstrap again.
        throw challenge(request, mode_ == AuthMode::Gba ? "the B-TID is unknown or has expired" : "unknown username");
    }
    if (!credentials.proves(*password, request)) {
        throw challenge(request, "the digest is wrong").asProtocolError(answersUs);
    }
    useNonce(request, credentials);
    return *password;
}

bool Naf::wasOffered(const Request& request, const DigestCredentials& credentials) const {
    const auto isQop = [qop = credentials.get("qop")](const std::string& option) {
        return trim(option) == qop && qop != "auth-conf";
    };
    const auto isAlgorithm = std::bind_front(sameIgnoringCase, credentials.algorithm());
    return credentials.get("realm") == realm(request) && credentials.get("opaque") == nafOpaque &&
           std::ranges::any_of(algorithms(), isAlgorithm) && std::ranges::any_of(splitAt(qopOptions(), ','), isQop);
}

const Subscriber* Naf::holderOf(const std::string& username) const {
    return mode_ == AuthMode::Digest ? hss_.withImpi(username) : bsf_.holderOf(username);
}

std::optional<std::string> Naf::passwordOf(const Request& request, const std::string& username) {
    const auto* holder = holderOf(username);
    if (holder == nullptr) {
        return std::nullopt;
    }
    if (mode_ == AuthMode::Digest) {
        return holder->digestPassword.empty() ? password_ : holder->digestPassword;
    }
    // TS 33.220 H.3: the Ua security protocol identifier of HTTP Digest, alone or inside TLS.
    const auto protocol =
        request.tlsSuite ? concat({hex("010001"), bigEndian(*request.tlsSuite, 2)}) : hex("0100000002");
    const auto key = bsf_.nafKey(username, concat({toBytes(nafName(request)), protocol}));
    if (key && switches_.consume("forget-btid")) {
        bsf_.forget(username);
        return std::nullopt;
    }
    return key ? std::optional(toBase64(*key)) : std::nullopt;
}

/// RFC 7616 3.3: stale=true is sent only to a client that proved the password.
void Naf::useNonce(const Request& request, const DigestCredentials& credentials) {
    const auto nonce = credentials.get("nonce");
    auto* highestCount = nonceCounts_.find(nonce);
    if (highestCount == nullptr || switches_.consume("stale")) {
        nonceCounts_.erase(nonce);
        throw challenge(request, "the nonce is not current", Stale::Yes);
    }
    if (credentials.has("qop")) {
        if (credentials.nonceCount() <= *highestCount) {
            throw challenge(request, "the nc has been used before").asProtocolError();
        }
        *highestCount = credentials.nonceCount();
    }
    if (switches_.on("nextnonce") || switches_.on("one-use-nonce")) {
        nonceCounts_.erase(nonce);
    }
}

/// RFC 7616 3.5.
void Naf::sign(Response& response, const Request& request, const DigestCredentials& credentials,
               const std::string& password) {
    if (!switches_.on("naf-no-rspauth")) {
        const auto sentBody = request.method == "HEAD" ? "" : std::string_view(response.body);
        const auto key = switches_.on("naf-wrong-rspauth") ? password + '?' : password;
        response.headers.add("Authentication-Info", credentials.authenticationInfo(key, sentBody));
    }
    if (switches_.on("nextnonce")) {
        const auto proof = response.headers.find("Authentication-Info");
        response.headers.set("Authentication-Info",
                             fmt::format("nextnonce=\"{}\"{}", issueNonce(), proof ? ", " + *proof : ""));
    }
}

HttpError Naf::challenge(const Request& request, const std::string& reason, Stale stale) {
    Response response{.status = 401, .note = reason};
    const auto realms = quotedString(offeredRealms(request));
    if (switches_.on("basic")) {
        response.headers.add("WWW-Authenticate", "Basic realm=" + realms);
        return HttpError(std::move(response));
    }
    auto digest = fmt::format(R"(Digest realm={}, nonce="{}", opaque="{}")", realms, issueNonce(), nafOpaque);
    digest += qopOptions().empty() ? "" : ", qop=" + quotedString(qopOptions());
    digest += stale == Stale::Yes ? ", stale=true" : "";
    std::string before;
    if (switches_.on("several-challenges")) {
        response.headers.add("WWW-Authenticate", "Negotiate");
        response.headers.add("WWW-Authenticate", digest + ", algorithm=SHA3-512");
        before = R"(Basic realm="Digest, \"or\" Basic", )";
    }
    for (const auto& algorithm : algorithms()) {
        response.headers.add("WWW-Authenticate", fmt::format("{}{}, algorithm={}", before, digest, algorithm));
    }
    return HttpError(std::move(response));
}

std::string Naf::issueNonce() {
    auto nonce = nonces_();
    nonceCounts_.add(nonce, 0);
    return nonce;
}

std::string Naf::nafName(const Request& request) const {
    const auto name = switches_.value("realm-host").value_or(request.hostName());
    return name.empty() ? "naf.example.net" : name;
}

std::string Naf::realm(const Request& request) const {
    if (mode_ != AuthMode::Gba) {
        return hss_.homeDomainAt(request.hostName());
    }
    return (switches_.on("uicc-realm") ? "3GPP-bootstrapping-uicc@" : "3GPP-bootstrapping@") + nafName(request);
}

std::string Naf::offeredRealms(const Request& request) const {
    if (mode_ != AuthMode::Gba || !switches_.on("several-realms")) {
        return realm(request);
    }
    const auto others = fmt::format("3GPP-bootstrapping-digest@{0};3GPP-bootstrapping-uicc@{0}", nafName(request));
    return switches_.on("uicc-realm") ? others : others + ';' + realm(request);
}

std::vector<std::string> Naf::algorithms() const {
    const std::string form = switches_.on("sess") ? "-sess" : "";
    if (switches_.on("sha-256")) {
        return {"SHA-256" + form};
    }
    return switches_.on("several-challenges") ? std::vector{"SHA-256" + form, "MD5" + form} : std::vector{"MD5" + form};
}

std::string Naf::qopOptions() const {
    if (switches_.on("auth-int")) {
        return "auth-int";
    }
    if (switches_.on("qop-list")) {
        return "auth-conf, auth-int, auth";
    }
    // Without qop there is no cnonce, which a session key needs.
    return switches_.on("no-qop") && !switches_.on("sess") ? "" : "auth";
}

} // namespace xcapsim
