#include "digest/challenge.hpp"

#include "digest/syntax.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

namespace xcapclient::digest {
namespace {

std::optional<Algorithm> parseAlgorithm(std::string_view token) {
    constexpr std::string_view akaPrefix = "akav1-";
    constexpr std::string_view sessionSuffix = "-sess";
    const auto lowered = text::lower(token);
    std::string_view hash = lowered;

    Algorithm algorithm{std::string(token)};
    algorithm.aka = hash.starts_with(akaPrefix);
    hash.remove_prefix(algorithm.aka ? akaPrefix.size() : 0);
    algorithm.session = hash.ends_with(sessionSuffix);
    hash.remove_suffix(algorithm.session ? sessionSuffix.size() : 0);
    if (hash == "sha-256") {
        algorithm.hash = Hash::Sha256;
    } else if (hash == "sha-512-256") {
        algorithm.hash = Hash::Sha512Truncated;
    } else if (hash != "md5" && !token.empty()) {
        return std::nullopt;
    }
    return algorithm;
}

std::optional<Qop> parseQop(std::string_view token) {
    if (text::equalsIgnoringCase(token, "auth")) {
        return Qop::Auth;
    }
    return text::equalsIgnoringCase(token, "auth-int") ? std::optional(Qop::AuthInt) : std::nullopt;
}

/// Adds the challenge to `usable`, or says why it is not.
std::optional<std::string> admit(const Offer& offer, std::vector<Challenge>& usable) {
    if (!text::equalsIgnoringCase(offer.scheme, "Digest")) {
        return offer.scheme.empty() ? "a challenge without a scheme" : text::excerpt(offer.scheme);
    }
    const auto realm = offer.find("realm");
    const auto nonce = offer.find("nonce");
    if (!realm || !nonce) {
        return fmt::format("Digest without a {}", realm ? "nonce" : "realm");
    }
    const auto token = offer.find("algorithm").value_or("");
    auto algorithm = parseAlgorithm(token);
    if (!algorithm) {
        return fmt::format("Digest with the algorithm {}", text::excerpt(token));
    }

    Challenge challenge{std::string(*realm), std::string(*nonce), std::optional<std::string>(offer.find("opaque")),
                        std::move(*algorithm)};
    challenge.stale = text::equalsIgnoringCase(offer.find("stale").value_or(""), "true");
    const auto qops = text::trim(offer.find("qop").value_or(""));
    for (const auto part : text::split(qops, ',')) {
        const auto qop = parseQop(text::trim(part));
        challenge.offersAuth = challenge.offersAuth || qop == Qop::Auth;
        challenge.offersAuthInt = challenge.offersAuthInt || qop == Qop::AuthInt;
    }
    if (!qops.empty() && !challenge.offersAuth && !challenge.offersAuthInt) {
        return fmt::format("Digest with the qop {}", text::excerpt(qops));
    }
    usable.push_back(std::move(challenge));
    return std::nullopt;
}

} // namespace

Qop Challenge::qop(Qop preferred) const {
    if (offersAuth && offersAuthInt) {
        return preferred;
    }
    if (offersAuthInt) {
        return Qop::AuthInt;
    }
    return offersAuth ? Qop::Auth : Qop::None;
}

Challenges parseChallenges(const std::vector<std::string_view>& headers) {
    Challenges challenges;
    std::vector<std::string> others;
    for (const auto& offer : parseOffers(headers)) {
        if (auto other = admit(offer, challenges.usable)) {
            others.push_back(std::move(*other));
        }
    }
    challenges.others = text::excerpt(text::join(others, ", "), 200);
    return challenges;
}

Info parseInfo(const std::vector<std::string_view>& headers) {
    Info info;
    // The header has no scheme, but some servers put "Digest" first.
    for (const auto& offer : parseOffers(headers)) {
        if (const auto rspauth = offer.find("rspauth")) {
            info.rspauth = *rspauth;
        }
        if (const auto nonce = offer.find("nextnonce"); nonce && !nonce->empty()) {
            info.nextNonce = *nonce;
        }
        if (const auto qop = offer.find("qop")) {
            info.qop = parseQop(*qop);
        }
    }
    return info;
}

} // namespace xcapclient::digest
