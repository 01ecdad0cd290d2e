#include "discovery/probe.hpp"

#include "discovery/addresses.hpp"
#include "http/parallel_requests.hpp"

#include <algorithm>

namespace xcapclient::discovery {
namespace {

constexpr Context::Duration stagger{100};
constexpr Context::Duration longestWaitForProof{3500}; ///< as long as two lost SYNs take

Attempt attemptOf(const Probes& probes, const http::ParallelRequests::Result& result) {
    Attempt attempt{{}, Attempt::Kind::Probe, probes.server, {result.url}};
    const auto* root = std::ranges::find_if(rootPaths.begin() + 1, rootPaths.end(), [&result](std::string_view path) {
        return result.url.target.starts_with(path);
    });
    attempt.location.address.target = root == rootPaths.end() ? "" : *root;
    Finding& finding = attempt;
    if (const auto* failure = std::get_if<http::RequestFailed>(&result.end)) {
        finding = findingOf(probes.server, *failure, probes.known);
        attempt.error = *failure;
    } else {
        finding = findingOf(probes.server, xcap::Reply::from(std::get<http::Response>(result.end)), probes.known);
    }
    return attempt;
}

/// A server may challenge only under its root, and give a 404 or a web page anywhere else.
std::optional<http::Url> underNextRoot(const Attempt& attempt) {
    auto address = attempt.location.address;
    const auto* next = std::ranges::find(rootPaths, address.target) + 1;
    const bool isPage = attempt.outcome == Outcome::NotXcap && attempt.status != 0;
    if (attempt.server != Server::Xcap || next >= rootPaths.end() || (!isPage && attempt.status != 404)) {
        return std::nullopt;
    }
    address.target = *next;
    return address;
}

} // namespace

std::vector<Attempt> probe(Probes probes, const Context& context) {
    auto& waiting = probes.origins;
    http::ParallelRequests requests(probes.peer, probes.route, context);
    const auto proof = context.within(std::min(longestWaitForProof, context.remaining() / 3));
    auto turn = context.within({});
    std::vector<Attempt> attempts;
    while (!requests.empty() || (!waiting.empty() && !context.expired())) {
        if (!waiting.empty() && !context.expired() && (requests.empty() || turn.expired())) {
            requests.start(probes.requestTo(waiting.front()));
            waiting.erase(waiting.begin());
            turn = context.within(stagger);
        }
        const auto& end = leadsAmong(attempts).empty() ? context : proof;
        const auto result = requests.next(std::min(end.remaining(), (waiting.empty() ? end : turn).remaining()));
        if (!result) {
            if (&end == &proof && proof.expired()) {
                break;
            }
            continue;
        }
        const auto& attempt = attempts.emplace_back(attemptOf(probes, *result));
        if (attempt.speaker == Speaker::Server) {
            break;
        }
        if (attempt.outcome == Outcome::NoDns) {
            std::erase_if(waiting, [&](const http::Url& each) {
                return each.host == result->url.host && !probes.route.resolves(each.host, each.port);
            });
        } else if (const auto next = underNextRoot(attempt)) {
            requests.start(probes.requestTo(*next));
        }
    }
    return attempts;
}

} // namespace xcapclient::discovery
