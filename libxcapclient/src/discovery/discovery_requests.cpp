// The requests of a search: reads through the session, and probes beside it.
#include "digest/digest.hpp"
#include "discovery/addresses.hpp"
#include "discovery/discovery.hpp"
#include "discovery/probe.hpp"
#include "discovery/wording.hpp"
#include "gba/names.hpp"
#include "xcap/elements.hpp"

#include <algorithm>

namespace xcapclient::discovery {
namespace {

/// Over one bearer, whatever the number of identities.
constexpr std::size_t mostAttempts = 256;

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

void Discovery::probeOrigins(Server server, const Context& context) {
    auto& attempts = log_.back().attempts;
    const auto& last = attempts.back();
    const auto& route = link_.route();
    const auto worked = remembered(server);
    const bool askAgain = last.error.code() == ErrorCode::Timeout || (server == Server::Xcap && last.status != 0);
    auto origins = of(server).origins;
    std::ranges::stable_partition(
        origins, [&last](const http::Url& each) { return each.origin() == last.location.address.origin(); });
    std::erase_if(origins, [&](const http::Url& each) {
        const bool hasNoAddress = last.outcome == Outcome::NoDns && !askAgain &&
                                  each.host == last.location.address.host && !route.resolves(each.host, each.port);
        return hasNoAddress || (each.origin() == last.location.address.origin() && !askAgain) ||
               (worked && worked->tls && !each.tls);
    });
    const auto requestTo = [this, server](const http::Url& address) {
        if (server == Server::Xcap) {
            return xcap::Remote(session_, address, locations().front().lookup).request(http::Method::Get, {}, nullptr);
        }
        return http::Request{.url = http::Url::parse(address.origin()),
                             .headers = {{"Authorization", digest::introduction(gba::privateIdentity(card_->identity),
                                                                                address.host, "/")}}};
    };
    const auto budget = othersWait() ? std::min(context.remaining(), shareOf(context)) : context.remaining();
    const auto probes = probe({server,
                               server == Server::Xcap ? session_.xcapPeer() : gba::bsfPeer,
                               route,
                               origins,
                               requestTo,
                               {!configuration_.auth.digestPassword.empty()}},
                              context.within(budget * 3 / 4).watchedBy({}));
    attempts.insert(attempts.end(), probes.begin(), probes.end());
    of(server).probed = true;
    of(server).leads = leadsAmong(probes);
    if (!known_.bsf.empty()) { // the server would have asked for GBA
        std::erase_if(of(server).leads, [](const Attempt& each) { return each.speaker == Speaker::Stranger; });
    }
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

} // namespace xcapclient::discovery
