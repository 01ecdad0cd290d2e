#include "discovery/addresses.hpp"

#include "gba/names.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::discovery {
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

std::optional<http::Url> addressSpelt(std::string_view spelling, Server server, std::span<const http::Url> origins) {
    for (auto address : origins) {
        for (const auto path : std::span(rootPaths).first(server == Server::Xcap ? rootPaths.size() : 1)) {
            address.target = path;
            if (address.text() == spelling) {
                return address;
            }
        }
    }
    return std::nullopt;
}

http::Limits limitsFor(const FirstRequest& request) {
    using namespace std::chrono_literals;
    const auto quarter = request.budget / 4;
    // A lost SYN is sent again after one second, and again after three (RFC 6298).
    if (request.remembered) {
        return {std::min(quarter, 3500ms), 2 * quarter};
    }
    // Through a proxy, a port that drops packets looks like a slow server.
    return {std::min(quarter, request.otherIsUnusual ? 500ms : 1500ms),
            request.proxied ? std::min(2 * quarter, 2500ms) : 2 * quarter};
}

} // namespace xcapclient::discovery
