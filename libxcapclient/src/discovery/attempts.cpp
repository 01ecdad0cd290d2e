#include "discovery/attempts.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>
#include <tuple>

namespace xcapclient::discovery {
namespace {

using xcap::Way;

std::vector<xcap::Lookup> lookupsOf(const std::vector<std::string>& identities, Way way, bool escapeFirst) {
    std::vector<xcap::Lookup> lookups;
    for (const auto& identity : identities) {
        const bool hasPlus = identity.find('+') != std::string::npos;
        lookups.push_back({identity, hasPlus && escapeFirst, way});
        if (hasPlus) {
            lookups.push_back({identity, !escapeFirst, way});
        }
    }
    return lookups;
}

/// `first` is the best of the candidates.
bool rulesOut(const Attempt& read, const Location& candidate, const Location& first) {
    const auto& [root, lookup] = read.location;
    if (read.location == first && read.speaker != Speaker::Server && candidate.lookup.way == Way::Elements &&
        candidate.address != root) {
        return read.outcome == Outcome::NoDocument; // too many requests for one who may be a stranger
    }
    if (root != candidate.address) {
        return read.location == first && read.outcome == Outcome::Refused; // so the root is the right one
    }
    if (read.outcome == Outcome::NotXcap) {
        return !mayBeWrongLocation(read) || candidate.lookup.way != lookup.way;
    }
    if (read.status == 403 && lookup.way == Way::Document) {
        // Once it knows who we are, a server may forbid just the whole document.
        return candidate.lookup.identity == lookup.identity && candidate.lookup.escapePlus == lookup.escapePlus &&
               (candidate.lookup.way != Way::Elements || read.speaker != Speaker::Server);
    }
    return refusesWayOfReading(read.status) && candidate.lookup.way == lookup.way;
}

std::string wordsFor(const Attempt& attempt) {
    if (attempt.speaker == Speaker::Server) {
        return attempt.status == 404 ? "404" : "found";
    }
    if (attempt.outcome == Outcome::BadCertificate) {
        return "its certificate does not verify, see `ca-file`";
    }
    if (attempt.status == 0) {
        return attempt.outcome == Outcome::NoDns ? "no address" : "no answer";
    }
    return fmt::format("{}{}", attempt.status,
                       attempt.outcome == Outcome::NotXcap ? " from another kind of server" : "");
}

} // namespace

const Attempt& BearerLog::mostTelling() const {
    // Whoever has sent us to the BSF is the XCAP server, so the BSF's failure is the one that counts.
    const auto server = attempts.back().server;
    const auto* best = &*std::ranges::find(attempts, server, &Attempt::server);
    const auto firstOrigin = best->location.address.origin();
    const auto rank = [](const Attempt& each) {
        return std::tuple(each.outcome == Outcome::Found, each.speaker == Speaker::Server, each.outcome,
                          each.status == 404 && each.speaker != Speaker::Stranger);
    };
    for (const auto& each : attempts) {
        const auto origin = each.location.address.origin();
        // A stranger on another port says nothing about our server, but a certificate may be all that is in the way.
        const bool counts = each.kind == Attempt::Kind::Probe
                                ? each.outcome == Outcome::BadCertificate
                                : each.speaker != Speaker::Stranger || origin == firstOrigin;
        // It has kept the other identities from their turn. Single elements are only a last resort.
        const bool interrupts = each.kind == Attempt::Kind::Read && each.outcome == Outcome::NoAnswer &&
                                best->speaker != Speaker::Stranger && origin == best->location.address.origin() &&
                                each.location.lookup.way != Way::Elements;
        if (each.server == server && (interrupts || (counts && rank(each) > rank(*best)))) {
            best = &each;
        }
    }
    return *best;
}

std::vector<Location> locationsAt(const http::Url& root, std::span<const std::string_view> otherPaths,
                                  const std::vector<std::string>& identities, const xcap::Lookup& known) {
    const bool pinned = std::ranges::count(identities, known.identity) != 0;
    std::vector<std::vector<Way>> rounds{{known.way, known.way == Way::Document ? Way::RootElement : Way::Document}};
    // Single elements cost many requests, and a passing 404 for one would pass for a service that is not provisioned.
    if (!pinned && known.way != Way::Elements) {
        rounds.push_back({Way::Elements});
    }
    std::vector roots{root};
    for (const auto path : otherPaths) {
        if (path != root.target) {
            roots.push_back({root.tls, root.host, root.port, std::string(path)});
        }
    }
    const auto asked = pinned ? std::vector{known.identity} : identities;
    std::vector<Location> locations;
    for (const auto& ways : rounds) {
        for (const auto& each : roots) {
            for (const auto way : ways) {
                for (auto& lookup : lookupsOf(asked, way, pinned && known.escapePlus)) {
                    locations.push_back({each, std::move(lookup)});
                }
            }
        }
    }
    if (pinned) {
        locations.insert(locations.begin(), Location(locations.front())); // its failure may be a passing one
    }
    return locations;
}

std::optional<Location> firstUntried(std::vector<Location> candidates, std::span<const Attempt> attempts) {
    const auto first = candidates.front();
    for (const auto& each : attempts) {
        if (each.kind != Attempt::Kind::Read || each.server != Server::Xcap || !each.wasAnswered()) {
            continue;
        }
        if (const auto same = std::ranges::find(candidates, each.location); same != candidates.end()) {
            candidates.erase(same);
        }
        std::erase_if(candidates, [&](const Location& candidate) { return rulesOut(each, candidate, first); });
    }
    return candidates.empty() ? std::nullopt : std::optional(candidates.front());
}

bool mayBeWrongLocation(const Attempt& attempt) {
    return attempt.server == Server::Xcap &&
           (attempt.outcome == Outcome::NoDocument || attempt.status == 403 || attempt.status == 404);
}

std::vector<Attempt> leadsAmong(std::vector<Attempt> probes, bool asksForGba) {
    std::ranges::stable_sort(probes, std::greater(),
                             [](const Attempt& each) { return std::pair(each.speaker, each.outcome); });
    std::set<std::string> origins;
    std::erase_if(probes, [&](const Attempt& each) {
        return (each.speaker == Speaker::Stranger &&
                (asksForGba || each.server == Server::Bsf || each.status != 404)) ||
               !origins.insert(each.location.address.origin()).second;
    });
    return probes;
}

std::string describeBearers(std::span<const BearerLog> log) {
    const auto causeOf = [](const BearerLog& each) { return std::string_view(each.mostTelling().error.what()); };
    std::vector<std::string> sentences;
    for (auto each = log.begin(); each != log.end(); ++each) {
        auto bearers = each->bearer.title();
        for (; each + 1 != log.end() && causeOf(each[1]) == causeOf(*each); ++each) {
            bearers += " and " + each[1].bearer.title();
        }
        sentences.push_back(fmt::format("Over {}: {}", bearers, causeOf(*each)));
    }
    return text::join(sentences, ". ");
}

std::string describeAddresses(const BearerLog& log) {
    std::vector<Attempt> last;
    for (const auto& each : log.attempts) {
        std::erase_if(last, [&each](const Attempt& other) { return other.location.address == each.location.address; });
        last.push_back(each);
    }
    if (last.size() < 2) {
        return {};
    }
    std::ranges::stable_sort(last, {}, [](const Attempt& each) { return each.location.address.host; });
    std::string account;
    std::string host;
    for (const auto& each : last) {
        const auto& address = each.location.address;
        account += address.host == host ? ", " : fmt::format("{}{}: ", host.empty() ? "" : "; ", address.host);
        account += fmt::format("{}port {}{}{} ({})", address.tls ? "HTTPS " : "", address.port,
                               address.target.empty() ? "" : " under ", address.target, wordsFor(each));
        host = address.host;
    }
    return account;
}

} // namespace xcapclient::discovery
