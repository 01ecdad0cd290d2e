// The probes of a search. They carry no credentials, so neither a key nor a run with the card is spent on a stranger.
#include "digest/digest.hpp"
#include "discovery/addresses.hpp"
#include "discovery/discovery.hpp"
#include "gba/names.hpp"
#include "http/parallel_requests.hpp"

#include <algorithm>

namespace xcapclient::discovery {
namespace {

constexpr Context::Duration stagger{100};
constexpr Context::Duration longestWaitForProof{3500}; ///< as long as two lost SYNs take

Attempt attemptOf(Server server, const http::ParallelRequests::Result& result, Knowledge known) {
    Attempt attempt{{}, Attempt::Kind::Probe, server, {result.url}};
    const auto* root = std::ranges::find_if(rootPaths.begin() + 1, rootPaths.end(), [&result](std::string_view path) {
        return result.url.target.starts_with(path);
    });
    attempt.location.address.target = root == rootPaths.end() ? "" : *root;
    Finding& finding = attempt;
    if (const auto* failure = std::get_if<http::RequestFailed>(&result.end)) {
        finding = findingOf(server, *failure, known);
        attempt.error = *failure;
    } else {
        finding = findingOf(server, xcap::Reply::from(std::get<http::Response>(result.end)), known);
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

/// Likeliest first, without those that the last attempt has settled.
std::vector<http::Url> Discovery::originsToProbe(Server server) const {
    const auto& last = log_.back().attempts.back();
    const auto isLast = [&last](const http::Url& each) { return each.origin() == last.location.address.origin(); };
    const bool askAgain = last.error.code() == ErrorCode::Timeout || (server == Server::Xcap && last.status != 0);
    auto origins = of(server).origins;
    std::ranges::stable_partition(origins, isLast);
    std::erase_if(origins, [&](const http::Url& each) {
        const bool isSettled = isLast(each) || hasNoAddress(each, last);
        return (isSettled && !askAgain) || (needsTls(server) && !each.tls);
    });
    return origins;
}

bool Discovery::hasNoAddress(const http::Url& origin, const Attempt& attempt) const {
    return attempt.outcome == Outcome::NoDns && origin.host == attempt.location.address.host &&
           !route().resolves(origin.host, origin.port);
}

http::Request Discovery::probeOf(Server server, const http::Url& address) const {
    if (server == Server::Xcap) {
        return xcap::Remote(session_, address, locations().front().lookup).request(http::Method::Get, {}, nullptr);
    }
    const auto introduction = digest::introduction(gba::privateIdentity(card_->identity), address.host, "/");
    return {.url = http::Url::parse(address.origin()), .headers = {{"Authorization", introduction}}};
}

/// Asks the origins 0.1 s apart, without waiting for those that are silent. It ends as soon as the server has answered.
/// Whoever only may be the server has to wait for a while, since the real one may have lost a packet or two.
std::vector<Attempt> Discovery::probe(Server server, const Context& context) const {
    auto waiting = originsToProbe(server);
    http::ParallelRequests requests(server == Server::Xcap ? session_.xcapPeer() : gba::bsfPeer, route(), context);
    const auto proof = context.within(std::min(longestWaitForProof, context.remaining() / 3));
    auto turn = context.within({});
    std::vector<Attempt> attempts;
    while (!requests.empty() || (!waiting.empty() && !context.expired())) {
        if (!waiting.empty() && !context.expired() && (requests.empty() || turn.expired())) {
            requests.start(probeOf(server, waiting.front()));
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
        const auto& attempt =
            attempts.emplace_back(attemptOf(server, *result, {!configuration_.auth.digestPassword.empty()}));
        if (attempt.speaker == Speaker::Server) {
            break;
        }
        std::erase_if(waiting, [&](const http::Url& each) { return hasNoAddress(each, attempt); });
        if (const auto next = underNextRoot(attempt)) {
            requests.start(probeOf(server, *next));
        }
    }
    return attempts;
}

} // namespace xcapclient::discovery
