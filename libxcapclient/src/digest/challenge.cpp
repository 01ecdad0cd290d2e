#include "digest/challenge.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::digest {
namespace {

void skipAny(std::string_view& rest, std::string_view characters) {
    rest.remove_prefix(std::min(rest.find_first_not_of(characters), rest.size()));
}

std::string_view takeUntil(std::string_view& rest, std::string_view delimiters) {
    const auto taken = rest.substr(0, rest.find_first_of(delimiters));
    rest.remove_prefix(taken.size());
    return taken;
}

/// No value where the closing quote is missing.
std::optional<std::string> takeValue(std::string_view& rest) {
    if (!rest.starts_with('"')) {
        return std::string(takeUntil(rest, ", \t"));
    }
    std::string value;
    for (std::size_t at = 1; at < rest.size(); ++at) {
        if (rest[at] == '"') {
            rest.remove_prefix(at + 1);
            return value;
        }
        if (rest[at] == '\\' && at + 1 < rest.size()) {
            ++at;
        }
        value += rest[at];
    }
    return std::nullopt;
}

/// Whether `word` goes on with a list that lacks its quotes: qop=auth,auth-int.
bool continuesQop(const std::vector<Offer>& offers, std::string_view word) {
    return text::startsWithIgnoringCase(word, "auth") && !offers.empty() && !offers.back().parameters.empty() &&
           offers.back().parameters.back().name == "qop";
}

void readHeader(std::string_view rest, std::vector<Offer>& offers) {
    const auto control =
        std::ranges::find_if(rest, [](unsigned char c) { return (c < ' ' && c != '\t') || c == 0x7f; });
    rest = {rest.begin(), control};
    for (skipAny(rest, ", \t"); !rest.empty(); skipAny(rest, ", \t")) {
        const auto word = takeUntil(rest, "=, \t");
        skipAny(rest, " \t");
        if (rest.starts_with('=')) {
            rest.remove_prefix(1);
            skipAny(rest, " \t");
            auto value = takeValue(rest);
            if (!value) {
                return;
            }
            if (offers.empty()) {
                offers.emplace_back();
            }
            offers.back().parameters.push_back({text::lower(word), std::move(*value)});
        } else if (continuesQop(offers, word)) {
            offers.back().parameters.back().value.append(",").append(word);
        } else {
            offers.push_back({std::string(word), {}});
        }
    }
}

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
        if (const auto qop = parseQop(text::trim(part))) {
            challenge.qops.insert(*qop);
        }
    }
    if (!qops.empty() && challenge.qops.empty()) {
        return fmt::format("Digest with the qop {}", text::excerpt(qops));
    }
    usable.push_back(std::move(challenge));
    return std::nullopt;
}

} // namespace

std::optional<std::string_view> Offer::find(std::string_view name) const {
    const auto found = std::ranges::find(parameters, name, &Parameter::name);
    return found == parameters.end() ? std::nullopt : std::optional<std::string_view>(found->value);
}

std::vector<Offer> parseOffers(const std::vector<std::string_view>& headers) {
    std::vector<Offer> offers;
    for (const auto header : headers) {
        readHeader(header, offers);
    }
    return offers;
}

Qop Challenge::qop(Qop preferred) const {
    if (qops.empty()) {
        return Qop::None;
    }
    return qops.contains(preferred) ? preferred : *qops.begin();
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
