#include "discovery/discovery.hpp"

#include "config/parse_value.hpp"
#include "digest/digest.hpp"
#include "discovery/addresses.hpp"
#include "discovery/failure.hpp"
#include "discovery/identities.hpp"
#include "discovery/probe.hpp"
#include "gba/names.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::discovery {
namespace {

/// Over one bearer, whatever the number of identities.
constexpr std::size_t mostAttempts = 256;

/// How long one request may go unanswered while another bearer waits for its turn.
Context::Duration shareOf(const Context& context) {
    return context.timeout() / 4;
}

} // namespace

Discovery::Discovery(const Configuration& configuration, auth::Card* card, const std::vector<std::string>& registered,
                     CardMemory& memory, auth::DigestSession& session)
    : configuration_(configuration), card_(card), registered_(registered), memory_(memory), session_(session),
      known_(Endpoint::recall(memory)), link_(configuration) {
    if (configuration.xcapRoot) {
        xcap_.current = *configuration.xcapRoot;
    } else if (card != nullptr) {
        xcap_.origins = originsOf(Server::Xcap, card->identity);
        xcap_.current = xcap_.origins.front();
        xcap_.origins.resize(configuration.search ? xcap_.origins.size() : 0);
    }
    try {
        if (card != nullptr && configuration.search && !configuration.auth.bsf) {
            bsf_.origins = originsOf(Server::Bsf, card->identity);
        }
    } catch (const Error&) {
        bsf_.origins.clear(); // if the server asks for GBA, the session says why the card gives no name
    }
}

xcap::Reply Discovery::read(const xcap::Selector& selector, const Context& context) {
    requireMeans(configuration_);
    log_.clear();
    if (forbidden_) {
        throw Error(*forbidden_);
    }
    if (!known_.lookup.identity.empty() && std::ranges::count(identities(), known_.lookup.identity) == 0) {
        allIdentities(context);
    }
    xcap_.proven = bsf_.proven = false;
    rewind();
    static_cast<void>(remote());
    search_ = {selector};
    listBearers(context);
    for (auto step = Step::NextBearer; step != Step::Done; step = take(step, context)) {
        context.throwIfCancelled();
    }
    if (auto tried = describeAddresses(log_.back()); !tried.empty()) {
        context.trace("client", "tried " + tried);
        addressesTried_ = std::move(tried);
    }
    const bool found = log_.back().attempts.back().outcome == Outcome::Found;
    if (found) {
        penalties_.worked(log_.back().bearer.id());
        const auto bearer = log_.back().bearer.spelling();
        known_.bearer = bearer.empty() || !configuration_.apn.name.empty() ? known_.bearer : bearer;
        known_.xcapRoot = xcap_.origins.empty() ? known_.xcapRoot : spellingOf(remote_->root());
        known_.lookup = selector.target() == xcap::Selector::Target::Document ? remote_->lookup() : known_.lookup;
    }
    known_.store(memory_);
    if (!found) {
        fail(context);
    }
    return std::move(search_.reply);
}

Discovery::Step Discovery::take(Step step, const Context& context) {
    switch (step) {
    case Step::NextBearer:
        return nextBearer(context);
    case Step::Read:
        return readOnce(context);
    case Step::NextLocation:
        return nextLocation(context);
    case Step::NextAddress:
        return nextAddress(context);
    case Step::Done:
        break;
    }
    return Step::Done;
}

void Discovery::listBearers(const Context& context) {
    search_.waiting = {{}};
    if (link_.hasChoice()) {
        const auto& modem = link_.survey(context);
        known_.internetApn = modem.data && config::isApn(modem.data->apn) ? modem.data->apn : known_.internetApn;
        search_.waiting =
            bearersFor(modem, configuration_, listedApns(card_ != nullptr ? card_->identity.imsi : ""), known_);
        penalties_.sort(search_.waiting, BootClock::now());
    }
    search_.firstTurns = search_.waiting.size();
}

/// The bearer, if there is one yet, has not led to the document.
Discovery::Step Discovery::nextBearer(const Context& context) {
    endTurn(context);
    auto& waiting = search_.waiting;
    if (waiting.empty() || (context.expired() && !log_.empty())) {
        return Step::Done;
    }
    const auto bearer = log_.emplace_back(BearerLog{waiting.front()}).bearer;
    waiting.erase(waiting.begin());
    search_.firstTurns -= std::min<std::size_t>(search_.firstTurns, 1);
    search_.hurried =
        std::ranges::count(std::span(waiting).first(search_.firstTurns), false, &BearerCandidate::barredByRoaming) != 0;
    if (auto failure = link_.bringUp(bearer, context)) {
        search_.hadItsShare = failure->error.code() != ErrorCode::Timeout;
        log_.back().attempts.push_back(std::move(*failure));
        return Step::NextBearer;
    }
    search_.hadItsShare = context.remaining() >= shareOf(context);
    session_.reroute(link_.route());
    if (std::exchange(lastBearer_, bearer.id()) != bearer.id()) {
        session_.forgetChallenge();
    }
    rewind();
    return Step::Read;
}

void Discovery::endTurn(const Context& context) {
    if (log_.empty()) {
        return;
    }
    const auto& [bearer, attempts] = log_.back();
    const auto& best = log_.back().mostTelling();
    const bool timedOut =
        std::ranges::any_of(attempts, [](const Attempt& each) { return each.error.code() == ErrorCode::Timeout; });
    context.trace("client", describeBearers({&log_.back(), 1}));
    search_.hadItsShare = search_.hadItsShare || !timedOut;
    if (!search_.hadItsShare) {
        penalties_.unfinished(bearer.id(), BootClock::now());
        return;
    }
    penalties_.failed(bearer.id(), BootClock::now());
    link_.markUseless();
    session_.reroute(configuration_.auth.route); // the next may have the same interface, and no connection survives
    if (search_.hurried && timedOut && best.outcome <= Outcome::NoAnswer) {
        search_.waiting.push_back(bearer); // it may only be slow, and gets what time is left
    }
}

Discovery::Step Discovery::readOnce(const Context& context) {
    context.reached(Milestone::Attempt);
    const auto limited = search_.hurried ? context.limitingRequests(shareOf(context)) : context;
    auto attempt = ask(search_.selector, limited);
    // Only the whole document tells whether the fault lies with the selector, the identity or the server.
    if (search_.selector.target() != xcap::Selector::Target::Document && attempt.server == Server::Xcap &&
        attempt.outcome >= Outcome::NotXcap && attempt.outcome != Outcome::Found && attempt.status != 0) {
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
    if (attempt.outcome >= Outcome::Failed) {
        return Step::Done;
    }
    if (attempt.outcome == Outcome::BearerDown || context.expired() || log_.back().attempts.size() >= mostAttempts) {
        return Step::NextBearer;
    }
    return attempt.server == Server::Xcap && attempt.outcome >= Outcome::NotXcap ? Step::NextLocation
                                                                                 : Step::NextAddress;
}

Attempt Discovery::ask(const xcap::Selector& selector, const Context& context) {
    const bool hasPassword = !configuration_.auth.digestPassword.empty();
    auto& reply = search_.reply;
    Attempt attempt{{}, Attempt::Kind::Read, Server::Xcap, {remote_->root(), remote_->lookup()}};
    Finding& finding = attempt;
    session_.limitNextRequests(limitsOf(Server::Xcap, context), limitsOf(Server::Bsf, context));
    try {
        reply = remote_->get(selector, context);
        if (reply.credentials == http::Credentials::Reused && (xcap_.proven || reply.status >= 500)) {
            reply.credentials = http::Credentials::Accepted;
        }
        finding = findingOf(Server::Xcap, reply, hasPassword);
        if (reply.credentials == http::Credentials::Reused && finding.speaker != Speaker::Server) {
            session_.forgetChallenge(); // the server would challenge us again, and a portal does not
            return ask(selector, context);
        }
        if (finding.speaker == Speaker::Unknown && finding.status == 404 && !xcap_.proven && !known_.bsf.empty()) {
            finding.outcome = Outcome::NotXcap; // the server is known to ask for GBA
        }
        attempt.error = finding.outcome == Outcome::Found ? attempt.error : errorFor(*remote_, reply, finding);
    } catch (const http::RequestFailed& failure) {
        context.throwIfCancelled();
        if (dynamic_cast<const gba::BsfFailed*>(&failure) != nullptr) {
            xcap_.proven = true;
            attempt.server = Server::Bsf;
            attempt.location = {bsf()};
            attempt.location.address.target.clear();
        }
        finding = findingOf(attempt.server, failure, hasPassword);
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

/// Another identity, way of reading or root path at this origin.
Discovery::Step Discovery::nextLocation(const Context& context) {
    const auto& attempts = log_.back().attempts;
    const auto& last = attempts.back();
    // While the server may be on another port, a stranger is told no further identity.
    const bool mayProbe = !xcap_.origins.empty() && !xcap_.proven && !xcap_.probed;
    if (mayProbe && last.outcome == Outcome::NotXcap) {
        return Step::NextAddress;
    }
    if (last.kind == Attempt::Kind::Read && mayBeWrongLocation(last) &&
        known_.lookup.identity != last.location.lookup.identity) {
        allIdentities(context);
    }
    const auto next = discovery::nextLocation(locations(), attempts);
    if (!next || (mayProbe && (next->address != xcap_.current || next->lookup.way == xcap::Way::Elements))) {
        return Step::NextAddress;
    }
    remote_.emplace(session_, next->address, next->lookup);
    return Step::Read;
}

/// Another name or port of the server that has failed.
Discovery::Step Discovery::nextAddress(const Context& context) {
    const auto best = log_.back().mostTelling();
    auto& addresses = of(best.server);
    if (addresses.proven) {
        return best.outcome == Outcome::NoDocument ? Step::Done : Step::NextBearer;
    }
    if (!addresses.origins.empty() && !addresses.probed && best.outcome != Outcome::Refused) {
        probeOrigins(best.server, context);
    }
    if (addresses.leads.empty()) {
        return Step::NextBearer;
    }
    addresses.current = addresses.leads.front().location.address;
    addresses.proven = addresses.leads.front().speaker == Speaker::Server;
    addresses.leads.erase(addresses.leads.begin());
    context.trace("client", "trying " + spellingOf(addresses.current));
    if (best.server == Server::Xcap) {
        return Step::NextLocation;
    }
    session_.moveBsf(bsf());
    return Step::Read;
}

void Discovery::probeOrigins(Server server, const Context& context) {
    auto& attempts = log_.back().attempts;
    const auto& last = attempts.back();
    const auto& route = link_.route();
    const auto worked = remembered(server);
    const bool mayHaveIt = last.error.code() == ErrorCode::Timeout || (server == Server::Xcap && last.status != 0);
    auto origins = of(server).origins;
    std::ranges::stable_partition(
        origins, [&last](const http::Url& each) { return each.origin() == last.location.address.origin(); });
    std::erase_if(origins, [&](const http::Url& each) {
        const bool hasNoAddress = last.outcome == Outcome::NoDns && !mayHaveIt &&
                                  each.host == last.location.address.host && !route.resolves(each.host, each.port);
        return hasNoAddress || (each.origin() == last.location.address.origin() && !mayHaveIt) ||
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
    const auto budget = search_.hurried ? std::min(context.remaining(), shareOf(context)) : context.remaining();
    const auto probes = probe({server, server == Server::Xcap ? session_.xcapPeer() : gba::bsfPeer, route, origins,
                               requestTo, !configuration_.auth.digestPassword.empty()},
                              context.within(budget * 3 / 4).watchedBy({}));
    attempts.insert(attempts.end(), probes.begin(), probes.end());
    of(server).probed = true;
    of(server).leads = leadsAmong(probes);
}

void Discovery::fail(const Context& context) {
    const auto& last = log_.back();
    const auto& best = last.mostTelling();
    std::vector<BearerLog> turns;
    std::vector<Error> causes;
    for (const auto& each : log_) {
        // Of a second turn that has timed out too, the first has said all that is known.
        const auto isSame = [&each](const BearerLog& other) { return other.bearer.id() == each.bearer.id(); };
        if (std::ranges::none_of(turns, isSame) || each.mostTelling().outcome > Outcome::NoAnswer) {
            turns.push_back(each);
            causes.push_back(causeOver(each));
        }
    }
    const bool isFinal = !link_.hasChoice() || best.outcome == Outcome::Failed ||
                         (best.outcome == Outcome::NoDocument && best.speaker == Speaker::Server);
    const bool finished =
        search_.firstTurns == 0 && (search_.hadItsShare || turns.size() < log_.size() || !context.expired());
    const auto error = isFinal ? causeOver(last) : Error(failureOfBearers(turns, causes, finished, configuration_));

    if (best.server == Server::Xcap && best.outcome >= Outcome::NoDocument) {
        xcap_.current = best.location.address;
        remote_.emplace(session_, xcap_.current, locations().front().lookup);
        const auto first = std::ranges::find(last.attempts, locations().front(), &Attempt::location);
        if (first != last.attempts.end() && first->status == 404 && best.outcome != Outcome::Failed) {
            throw NoDocument(error);
        }
    }
    if (configuration_.stopAfter403 && error.code() == ErrorCode::Forbidden &&
        (!isFinal || best.outcome == Outcome::Refused)) {
        forbidden_ =
            Error(ErrorCode::Forbidden,
                  fmt::format("with `after-403 = stop`, the server is not asked again until `xcapctl reset` or "
                              "another card. The last time, {}",
                              error.what()),
                  error.reason());
    }
    if (!isFinal || best.outcome == Outcome::BearerDown) {
        throw NoBearer(error.code(), error.what(), error.reason());
    }
    throw Error(error);
}

Error Discovery::causeOver(const BearerLog& log) const {
    const auto& best = log.mostTelling();
    auto error = best.error;
    if (best.kind != Attempt::Kind::BringUp && !of(best.server).origins.empty() && best.speaker != Speaker::Server &&
        best.outcome >= Outcome::NoDns && best.outcome <= Outcome::NoDocument) {
        const auto worked = remembered(best.server);
        error = withAddressAdvice(log, worked && worked->tls);
    }
    const bool aboutIdentity =
        best.server == Server::Xcap && (best.outcome == Outcome::NoDocument || best.outcome == Outcome::Refused);
    return aboutIdentity ? withIdentityAdvice(error, configuration_, identities(), known_.lookup) : error;
}

void Discovery::leave(const Context& context) {
    if (link_.leave(context)) {
        session_.reroute(configuration_.auth.route);
    }
}

void Discovery::forgetIdentity() {
    forbidden_.reset();
    remote_.reset();
    known_.lookup = {.way = known_.lookup.way};
    known_.store(memory_);
}

std::optional<http::Url> Discovery::remembered(Server server) const {
    return addressSpelt(server == Server::Xcap ? known_.xcapRoot : known_.bsf, server, of(server).origins);
}

void Discovery::rewind() {
    for (const auto server : {Server::Xcap, Server::Bsf}) {
        auto& addresses = of(server);
        if (!addresses.origins.empty() && !addresses.proven) {
            addresses.current = remembered(server).value_or(addresses.origins.front());
        }
        addresses = {std::move(addresses.origins), std::move(addresses.current)};
    }
    if (!bsf_.origins.empty()) {
        session_.moveBsf(bsf());
    }
    remote_.reset();
    if (!identities().empty()) {
        xcap_.current = remote_.emplace(session_, xcap_.current, locations().front().lookup).root();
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

std::vector<std::string> Discovery::identities() const {
    return identitiesFor(configuration_, card_ != nullptr ? &card_->identity : nullptr, registered_);
}

std::vector<std::string> Discovery::allIdentities(const Context& context) {
    if (card_ != nullptr && card_->identity.partial && configuration_.xui.empty()) {
        card_->identity = card_->sim.readRest(context);
    }
    return identities();
}

std::vector<Location> Discovery::locations() const {
    return locationsAt(xcap_.current, std::span(rootPaths).first(xcap_.origins.empty() ? 0 : rootPaths.size()),
                       identities(), known_.lookup);
}

xcap::Remote& Discovery::remote() {
    if (!remote_) {
        rewind();
    }
    if (!remote_) {
        throw Error(ErrorCode::InvalidArgs,
                    "this line has no card and no identity to find its document by; set xui, or call SetIdentities");
    }
    return *remote_;
}

http::Url Discovery::bsf() const {
    return bsf_.origins.empty() ? auth::bsfUrl(configuration_.auth, card_->identity)
                                : http::Url::parse(bsf_.current.origin());
}

bool Discovery::isUnusual(Server server) const {
    const auto& addresses = of(server);
    return !addresses.origins.empty() &&
           (server == Server::Xcap && remote_ ? remote_->root() : addresses.current) != addresses.origins.front();
}

} // namespace xcapclient::discovery
