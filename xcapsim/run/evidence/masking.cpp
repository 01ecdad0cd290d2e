#include "run/evidence/masking.hpp"

#include <algorithm>

namespace xcapsim::run::evidence {
namespace {

constexpr std::string_view stars = "***";
constexpr auto nowhere = std::string_view::npos;

/// A part of a text: [begin, end).
struct Stretch {
    std::size_t begin;
    std::size_t end;
};

std::string starred(std::string_view text, std::vector<Stretch> stretches) {
    std::ranges::sort(stretches, {}, &Stretch::begin);
    std::string result;
    std::size_t done = 0;
    for (const auto& [begin, end] : stretches) {
        if (begin >= done && begin < end) {
            result.append(text.substr(done, begin - done)).append(stars);
            done = end;
        } else if (begin < done) {
            done = std::max(done, end);
        }
    }
    return result.append(text.substr(done));
}

bool isWordAt(std::string_view text, std::size_t at) {
    return at < text.size() && isAlphanumericOr(text[at], "");
}

std::size_t colonLength(std::string_view upper) {
    return upper.starts_with(':') ? 1 : upper.starts_with("%3A") ? 3 : 0;
}

/// The barring password travels as sip:user:password@domain (RFC 3261 19.1.1).
void findUriPasswords(std::string_view upper, std::vector<Stretch>& found) {
    for (auto at = upper.find("SIP"); at != nowhere; at = upper.find("SIP", at)) {
        at += upper.substr(at).starts_with("SIPS") ? 4U : 3U;
        if (colonLength(upper.substr(at)) == 0) {
            continue;
        }
        at += colonLength(upper.substr(at));
        const auto uri = upper.substr(at, upper.find_first_of(" \t\r\n\"<>/", at) - at);
        const auto colon = std::min(uri.find(':'), uri.find("%3A"));
        // A password may hold an escaped @, so it ends at the last one.
        const auto host = uri.rfind('@') != nowhere ? uri.rfind('@') : uri.rfind("%40");
        if (host != nowhere && colon < host) {
            found.push_back({at + colon + colonLength(uri.substr(colon)), at + host});
        }
        at += uri.size();
    }
}

/// A short secret counts only as a word of its own: starring 1234 in every IMSI would give it away.
void findSecret(std::string_view upper, std::string_view secret, std::vector<Stretch>& found) {
    constexpr std::size_t unmistakableLength = 8;
    for (auto at = upper.find(secret); at != nowhere; at = upper.find(secret, at + 1)) {
        const auto end = at + secret.size();
        if (secret.size() >= unmistakableLength || !((at > 0 && isWordAt(upper, at - 1)) || isWordAt(upper, end))) {
            found.push_back({at, end});
        }
    }
}

/// The value of each NAME=VALUE. An empty one stays, as the first request to the BSF must show it.
void findParameter(std::string_view upper, std::string_view name, std::vector<Stretch>& found) {
    for (auto at = upper.find(name); at != nowhere; at = upper.find(name, at + 1)) {
        const auto equals = upper.find_first_not_of(" \t", at + name.size());
        if ((at > 0 && isWordAt(upper, at - 1)) || equals == nowhere || upper[equals] != '=') {
            continue;
        }
        auto begin = upper.find_first_not_of(" \t", equals + 1);
        if (begin == nowhere) {
            return;
        }
        const bool quoted = upper[begin] == '"';
        begin += quoted ? 1U : 0U;
        const auto end = std::min(upper.find(quoted ? '"' : ',', begin), upper.size());
        found.push_back({begin, end});
        at = end - 1;
    }
}

} // namespace

Mask::Mask(const Subscriber& subscriber, const std::string& digestPassword, std::span<const std::string> quirks)
    : secrets_{digestPassword,        subscriber.digestPassword, toHex(subscriber.k),
               toHex(subscriber.opc), toBase64(subscriber.k),    toBase64(subscriber.opc)},
      akaShowsKey_(subscriber.algorithm == Algorithm::Xor) {
    for (const auto& quirk : quirks) {
        if (quirk.starts_with("barring-password=")) {
            secrets_.push_back(quirk.substr(quirk.find('=') + 1));
        }
    }
    std::erase(secrets_, "");
    std::ranges::transform(secrets_, secrets_.begin(), toUpper);
}

std::string Mask::text(std::string_view raw) const {
    const auto upper = toUpper(raw);
    std::vector<Stretch> found;
    findUriPasswords(upper, found);
    for (const auto& secret : secrets_) {
        findSecret(upper, secret, found);
    }
    return starred(raw, std::move(found));
}

std::string Mask::header(const Header& field, Server server) const {
    const auto upper = toUpper(field.value);
    std::vector<Stretch> found;
    if (toUpper(field.name).ends_with("AUTHORIZATION") && !upper.starts_with("DIGEST")) {
        const auto space = upper.find(' ');
        found.push_back({space == nowhere ? 0 : space + 1, upper.size()});
    }
    // Guesses at a password can be tried against either digest.
    findParameter(upper, "RESPONSE", found);
    findParameter(upper, "RSPAUTH", found);
    findParameter(upper, "PASSWORD", found);
    if (akaShowsKey_ && server == Server::Bsf) {
        // TS 34.108 8.1.2: under the test algorithm, AUTN and AUTS are made of the bits of K xor RAND.
        findParameter(upper, "NONCE", found);
        findParameter(upper, "AUTS", found);
    }
    return text(starred(field.value, std::move(found)));
}

} // namespace xcapsim::run::evidence
