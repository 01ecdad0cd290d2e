// The requests of a search. Reads go through the session, and so answer challenges. Probes carry no credentials, so
// neither a key nor a run with the card is spent on a stranger.
#include "digest/digest.hpp"
#include "discovery/addresses.hpp"
#include "discovery/discovery.hpp"
#include "gba/names.hpp"
#include "http/parallel_requests.hpp"
#include "xcap/elements.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapclient::discovery {
namespace {

/// Over one bearer, whatever the number of identities.
constexpr std::size_t mostAttempts = 256;
constexpr Context::Duration stagger{100};
constexpr Context::Duration longestWaitForProof{3500}; ///< as long as two lost SYNs take

/// For a reply that is not the document. A stranger's says nothing about the subscriber.
Error errorFor(const xcap::Remote& remote, const xcap::Reply& reply, const Finding& finding) {
    const auto answered = fmt::format("reading the document: {} answered {}", remote.root().origin(), reply.describe());
    if (finding.outcome == Outcome::NotXcap && (reply.ok() || reply.status == 403 || reply.status == 404)) {
        const bool refuses = reply.status == 403;
        return {refuses ? ErrorCode::Forbidden : ErrorCode::BadResponse,
                fmt::format("{}, {}. A captive portal may be in the way, or xcap-root is wrong{}", answered,
                            reply.isWebPage() ? "with a web page" : "and not as the XCAP server does",
                            refuses ? ", or the server wants a certain `user-agent` or `header`" : "")};
    }
    if (finding.speaker == Speaker::Unknown && reply.status == 404) {
        return {ErrorCode::NotProvisioned, answered +
                                               ", without asking who we are. Either it is not the XCAP server, or "
                                               "the document is elsewhere; check xcap-root and xui"};
    }
    return remote.failure(reply, "reading the document");
}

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

Discovery::Step Discovery::readOnce(const Context& context) {
    context.reached(Milestone::Attempt);
    const auto limited = othersWait() ? context.limitingRequests(shareOf(context)) : context;
    auto attempt = ask(search_.selector, limited);
    // Only the whole document tells whether the fault lies with the selector, the identity or the server.
    if (search_.selector.target() != xcap::Selector::Target::Document && attempt.server == Server::Xcap &&
        attempt.wasAnswered() && attempt.status != 0 &&
        (attempt.outcome != Outcome::Found || !log_.back().attempts.empty())) {
        auto node = std::move(search_.reply);
        attempt = ask({}, limited);
        search_.reply = std::move(node);
    }
    // The server may refuse another root or way of reading in any manner.
    const auto first = locations().front();
    if (attempt.server == Server::Xcap && (attempt.outcome == Outcome::Refused || attempt.status == 500) &&
        (attempt.location.lookup.way != first.lookup.way || attempt.location.address.target != first.address.target)) {
        attempt.outcome = Outcome::NoDocument;
    }
    log_.back().attempts.push_back(attempt);
    if (attempt.outcome == Outcome::Found && attempt.location.lookup.way == xcap::Way::Elements &&
        first.lookup.way != xcap::Way::Elements) {
        preferWholeDocument(limited);
    }
    if (attempt.endsSearch()) {
        return Step::Done;
    }
    if (attempt.outcome == Outcome::BearerDown || context.expired() || log_.back().attempts.size() >= mostAttempts) {
        return Step::NextBearer;
    }
    return attempt.server == Server::Xcap && attempt.wasAnswered() ? Step::NextLocation : Step::NextAddress;
}

/// Its refusal may have been a passing one, and single elements would be read from now on.
void Discovery::preferWholeDocument(const Context& context) {
    auto lookup = remote_->lookup();
    lookup.way = xcap::Way::Document;
    auto reply = xcap::Remote(session_, remote_->root(), lookup).get({}, context);
    if (reply.ok() && !reply.isWebPage() && search_.selector.target() == xcap::Selector::Target::Document) {
        search_.reply = std::move(reply);
        remote_.emplace(session_, http::Url(remote_->root()), lookup);
    }
}

Attempt Discovery::ask(const xcap::Selector& selector, const Context& context) {
    const Knowledge known{!configuration_.auth.digestPassword.empty(), xcap_.proven, !known_.bsf.empty()};
    auto& reply = search_.reply;
    Attempt attempt{{}, Attempt::Kind::Read, Server::Xcap, {remote_->root(), remote_->lookup()}};
    Finding& finding = attempt;
    session_.limitNextRequests(limitsOf(Server::Xcap, context), limitsOf(Server::Bsf, context));
    if (!known_.bsf.empty() && log_.size() == 1 && log_.back().attempts.empty()) {
        session_.expectBootstrap();
    }
    try {
        // Under a root that is only a guess, one element shows whether all eight are worth asking for.
        const bool isGuess = remote_->lookup().way == xcap::Way::Elements && remote_->root() != xcap_.current;
        reply = remote_->get(isGuess ? xcap::selectorOf(simservs::Element::Diversion) : selector, context);
        if (isGuess && reply.ok()) {
            reply = remote_->get(selector, context);
        }
        finding = findingOf(Server::Xcap, reply, known);
        if (reply.credentials == http::Credentials::Reused && finding.speaker != Speaker::Server) {
            session_.forgetChallenge(); // the server would challenge us again, and a portal does not
            return ask(selector, context);
        }
        search_.sawDocument =
            finding.outcome == Outcome::Found && selector.target() == xcap::Selector::Target::Document;
        attempt.error = finding.outcome == Outcome::Found ? attempt.error : errorFor(*remote_, reply, finding);
    } catch (const http::RequestFailed& failure) {
        context.throwIfCancelled();
        if (dynamic_cast<const gba::BsfFailed*>(&failure) != nullptr) {
            xcap_.proven = true;
            attempt.server = Server::Bsf;
            attempt.location = {bsf()};
            attempt.location.address.target.clear();
        }
        finding = findingOf(attempt.server, failure, known);
        attempt.error = failure;
    }
    session_.limitNextRequests({}, {});
    of(attempt.server).proven = of(attempt.server).proven || finding.speaker == Speaker::Server;
    if (attempt.server == Server::Xcap && finding.speaker == Speaker::Server &&
        session_.scheme() >= auth::Scheme::GbaMe) {
        bsf_.proven = true;
        known_.bsf = bsf().origin();
    }
    return attempt;
}

http::Limits Discovery::limitsOf(Server server, const Context& context) const {
    const auto& addresses = of(server);
    if (addresses.origins.empty() || addresses.probed || addresses.proven) {
        return {};
    }
    return limitsFor({std::min(context.remaining(), context.requestLimit().value_or(context.remaining())),
                      !link_.route().proxy.empty(), remembered(server).has_value(),
                      server == Server::Bsf && isUnusual(Server::Xcap)});
}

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
