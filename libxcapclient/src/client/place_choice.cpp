#include "client/place_choice.hpp"

#include "digest/challenge.hpp"
#include "gba/names.hpp"
#include "text/text.hpp"
#include "xcap/reply.hpp"

#include <algorithm>
#include <functional>

namespace xcapclient::client {
namespace {

/// `entries` is how many of the vendors' carrier entries have it (docs/search.md).
struct Port {
    unsigned number;
    unsigned entries;
    bool tls = false;
};

constexpr auto xcapPorts = std::to_array<Port>({{80, 365}, {8090, 54}, {8080, 37}, {443, 35, true}, {8443, 4, true}});
constexpr auto bsfPorts = std::to_array<Port>(
    {{80, 344}, {8080, 55}, {443, 34, true}, {8081, 15}, {8090, 13}, {8091, 10}, {8088, 9}, {10080, 7}});

/// The name of TS 23.003 16.2, and the two that operators use whatever the card.
std::vector<std::string> bsfNames(const sim::Identity& card) {
    std::vector<std::string> names{gba::bsfHost(card)};
    try {
        auto usim = card;
        usim.impi.clear();
        const auto plain = gba::bsfHost(usim);
        text::addOnce(names, plain);
        text::addOnce(names, "bsf.ims" + plain.substr(plain.find('.')));
    } catch (const Error&) {
        names.resize(1); // an ISIM need not tell the IMSI
    }
    return names;
}

bool mentions(std::string_view content, std::string_view word) {
    auto lowered = text::lower(content.substr(0, 4096));
    std::erase(lowered, '\0'); // UTF-16
    return lowered.find(word) != std::string::npos;
}

Sign signOfChallenge(Server server, const http::Response& response, bool hasPassword) {
    auto sign = Sign::Stranger;
    for (const auto& challenge : digest::parseChallenges(response.all("WWW-Authenticate")).usable) {
        if (challenge.algorithm.aka != (server == Server::Bsf)) {
            continue;
        }
        const bool ours = server == Server::Bsf || hasPassword || mentions(challenge.realm, "3gpp-bootstrapping");
        sign = std::max(sign, ours ? Sign::Proven : Sign::Vague);
    }
    return sign;
}

bool speaksAs(Server server, const http::Response& response) {
    if (server == Server::Bsf) {
        return response.ok() && mentions(response.body, "bootstrappinginfo");
    }
    const auto type = response.header("Content-Type").value_or("");
    return mentions(type, "application/xcap-") || mentions(type, "simservs") || mentions(response.body, "xcap-error") ||
           (response.ok() && mentions(response.body, "simservs"));
}

} // namespace

std::vector<http::Url> originsOf(Server server, const sim::Identity& card) {
    const bool isXcap = server == Server::Xcap;
    std::vector<std::pair<unsigned, http::Url>> weighted;
    for (const auto& name : isXcap ? std::vector{gba::xcapHost(card)} : bsfNames(card)) {
        const unsigned entries = name.starts_with("bsf.mnc") ? 385 : 117;
        for (const auto& port : isXcap ? std::span<const Port>(xcapPorts) : std::span<const Port>(bsfPorts)) {
            weighted.emplace_back(entries * port.entries, http::Url{port.tls, name, port.number, ""});
        }
    }
    std::stable_sort(weighted.begin() + 1, weighted.end(),
                     [](const auto& left, const auto& right) { return left.first > right.first; });
    std::vector<http::Url> origins(weighted.size());
    std::ranges::transform(weighted, origins.begin(), [](const auto& each) { return each.second; });
    return origins;
}

std::string spellingOf(const http::Url& place) {
    return place.origin() + place.target;
}

std::optional<http::Url> placeSpelt(std::string_view spelling, Server server, std::span<const http::Url> origins) {
    for (auto place : origins) {
        for (const auto path : std::span(rootPaths).first(server == Server::Xcap ? rootPaths.size() : 1)) {
            place.target = path;
            if (spellingOf(place) == spelling) {
                return place;
            }
        }
    }
    return std::nullopt;
}

Sign signOf(Server server, const http::Response& response, bool hasPassword) {
    if (response.status == 401) {
        return signOfChallenge(server, response, hasPassword);
    }
    const auto reply = xcap::Reply::from(response);
    if (response.header("Authentication-Info") || (!reply.isWebPage() && speaksAs(server, response))) {
        return Sign::Proven;
    }
    if (reply.unavailable()) {
        return reply.retryAfter ? Sign::Vague : Sign::Gateway;
    }
    if (reply.isWebPage() || (!reply.ok() && mentions(response.header("Content-Type").value_or(""), "html"))) {
        return server == Server::Xcap && reply.status == 404 ? Sign::Missing : Sign::Stranger;
    }
    if (reply.status == 403) {
        return Sign::Refused;
    }
    // 405 and 501 are what a server says that gives the document only as an element.
    const bool mayBeXcap =
        server == Server::Xcap && (reply.ok() || reply.status == 404 || reply.status == 405 || reply.status == 501);
    return mayBeXcap || reply.status == 500 ? Sign::Vague : Sign::Stranger;
}

std::chrono::milliseconds headStart(Headway headway, const Prospects& prospects) {
    using namespace std::chrono_literals;
    const auto quarter = prospects.budget / 4;
    if (headway == Headway::Resolving) {
        return quarter;
    }
    // Through a proxy, a port that drops packets looks like a slow server. Otherwise, who has connected is there.
    if (headway == Headway::Connected && (prospects.known || !prospects.proxied)) {
        return 2 * quarter;
    }
    // A lost SYN is sent again after one second, and again after three (RFC 6298).
    if (prospects.known) {
        return std::min(quarter, 3500ms);
    }
    if (prospects.unusual) {
        return std::min(quarter, 500ms);
    }
    return std::min(quarter, prospects.proxied ? 2500ms : 1500ms);
}

} // namespace xcapclient::client
