#include "auth/choice.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::auth {
namespace {

/// What a realm asks for, the most wanted first.
enum class Kind { Gba, GbaUicc, Password, Unsupported };

struct Candidate {
    Kind kind;
    const digest::Challenge* challenge;
    std::string_view realm;
    std::string_view naf;
};

/// The FQDN in a GBA realm. It should have no port, and NAF_Id never has one.
std::string_view nafIn(std::string_view realm) {
    auto host = realm.substr(realm.find('@') + 1);
    if (host.starts_with('[')) {
        return host.substr(1, host.find(']') - 1);
    }
    return std::ranges::count(host, ':') == 1 ? host.substr(0, host.find(':')) : host;
}

bool isSameHost(std::string_view left, std::string_view right) {
    left.remove_suffix(left.ends_with('.') ? 1 : 0);
    right.remove_suffix(right.ends_with('.') ? 1 : 0);
    return !left.empty() && text::equalsIgnoringCase(left, right);
}

/// TS 24.109 5.2.4: one realm may list several kinds of GBA, with semicolons between them.
void addCandidates(const digest::Challenge& challenge, std::vector<Candidate>& candidates) {
    const auto before = candidates.size();
    for (const auto part : text::split(challenge.realm, ';')) {
        const auto realm = text::trim(part);
        if (text::startsWithIgnoringCase(realm, "3GPP-bootstrapping@")) {
            candidates.push_back({Kind::Gba, &challenge, realm, nafIn(realm)});
        } else if (text::startsWithIgnoringCase(realm, "3GPP-bootstrapping-uicc@")) {
            candidates.push_back({Kind::GbaUicc, &challenge, realm, nafIn(realm)});
        } else if (text::startsWithIgnoringCase(realm, "3GPP-bootstrapping-digest@")) {
            candidates.push_back({Kind::Unsupported, &challenge, realm, {}});
        }
    }
    if (candidates.size() == before) {
        candidates.push_back({Kind::Password, &challenge, challenge.realm, {}});
    }
}

std::optional<std::string> obstacleToGba(const Candidate& candidate, const http::Url& server, const Config& config,
                                         const sim::Identity* card) {
    if (config.policy != Policy::Auto && config.policy != Policy::Gba) {
        return "asks for GBA, which the setting `auth` rules out";
    }
    if (card == nullptr) {
        return "asks for GBA, which needs a card; set `sim`";
    }
    // Otherwise one server could collect digests that are made with another's key.
    if (!isSameHost(candidate.naf, server.host) && !isSameHost(candidate.naf, config.nafHost)) {
        return fmt::format("asks for the GBA key of another host, \"{}\"; if that is the operator's name for it, set "
                           "`naf-host`",
                           text::excerpt(candidate.naf, 253));
    }
    // Strictly this realm wants Ks_int_NAF, which never leaves the card, but handsets answer it with Ks_ext_NAF.
    if (candidate.kind == Kind::GbaUicc &&
        (config.gba == GbaMode::Me || (config.gba == GbaMode::Auto && !card->gbaU))) {
        return "takes only GBA_U, which the card, an agent that lends only AKA, or the setting `gba` rules out";
    }
    return std::nullopt;
}

std::optional<std::string> obstacleToPassword(const Candidate& candidate, const Config& config,
                                              const sim::Identity* card) {
    const auto asks = fmt::format("asks for a Digest password (realm \"{}\")", text::excerpt(candidate.realm));
    if (config.policy != Policy::Auto && config.policy != Policy::Digest) {
        return asks + ", which the setting `auth` rules out";
    }
    if (config.digestPassword.empty()) {
        return asks + "; set `digest-password` or `digest-password-file`";
    }
    if (config.digestUsername.empty() && card == nullptr) {
        return asks + ", and there is no card to take the user name from; set `digest-username`";
    }
    return std::nullopt;
}

std::optional<std::string> obstacleTo(const Candidate& candidate, const http::Url& server, const Config& config,
                                      const sim::Identity* card) {
    if (candidate.kind == Kind::Unsupported) {
        return "asks for GBA_Digest, which is not supported";
    }
    if (candidate.challenge->algorithm.aka) {
        return "asks for Digest AKA, as only a BSF should; check `xcap-root`";
    }
    return candidate.kind == Kind::Password ? obstacleToPassword(candidate, config, card)
                                            : obstacleToGba(candidate, server, config, card);
}

} // namespace

bool allowsGba(const Config& config, const sim::Identity* card) {
    return card != nullptr && (config.policy == Policy::Auto || config.policy == Policy::Gba);
}

Choice choose(const digest::Challenges& challenges, const http::Url& server, const Config& config,
              const sim::Identity* card) {
    std::vector<Candidate> candidates;
    for (const auto& challenge : challenges.usable) {
        addCandidates(challenge, candidates);
    }
    std::ranges::stable_sort(candidates, {}, &Candidate::kind);

    constexpr std::size_t maxObstacles = 3;
    std::vector<std::string> obstacles;
    for (const auto& candidate : candidates) {
        auto obstacle = obstacleTo(candidate, server, config, card);
        if (!obstacle) {
            Choice choice{*candidate.challenge};
            choice.challenge.realm = candidate.realm;
            if (candidate.kind != Kind::Password) {
                choice.naf = candidate.naf;
            }
            return choice;
        }
        if (obstacles.size() < maxObstacles) {
            text::addOnce(obstacles, *obstacle);
        }
    }
    if (obstacles.empty()) {
        obstacles.push_back(challenges.others.empty()
                                ? "answered 401 without a challenge; check `xcap-root`"
                                : fmt::format("offers only {}, which is never answered; it must offer Digest with MD5 "
                                              "or SHA-256, so check `xcap-root`",
                                              challenges.others));
    }
    throw Error(ErrorCode::AuthFailed,
                fmt::format("the XCAP server at {} {}", server.authority(), text::join(obstacles, ". It also ")));
}

} // namespace xcapclient::auth
