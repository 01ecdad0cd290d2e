#include "discovery/discovery.hpp"

#include "config/parse_value.hpp"
#include "discovery/addresses.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::discovery {

Discovery::Discovery(const Configuration& configuration, auth::Card* card, Identities& identities, CardMemory& memory,
                     auth::DigestSession& session)
    : configuration_(configuration), card_(card), identities_(identities), memory_(memory), session_(session),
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
    known_.lookup.identity = identityInUse();
    if (!known_.lookup.identity.empty() && std::ranges::count(identities_.known(), known_.lookup.identity) == 0) {
        identities_.all(context);
    }
    xcap_.proven = bsf_.proven = false;
    startAtKnownAddresses();
    static_cast<void>(remote());
    search_ = {selector, {{}}};
    if (link_.hasChoice()) {
        const bool dataHasWorked = configuration_.apn.name.empty() && known_.bearer == dataSpelling;
        listBearers(dataHasWorked ? BearerLink::Scope::DataConnection : BearerLink::Scope::All, context);
    }
    context.throwIfCancelled();
    for (auto step = nextTurn(context); step != Step::Done;) {
        context.throwIfCancelled();
        step = step == Step::NextBearer     ? nextBearer(context)
               : step == Step::Read         ? readOnce(context)
               : step == Step::NextLocation ? nextLocation(context)
                                            : nextAddress(context);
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
        known_.xcapRoot = xcap_.origins.empty() ? known_.xcapRoot : remote_->root().text();
        known_.lookup = search_.sawDocument ? remote_->lookup() : known_.lookup;
    }
    known_.store(memory_);
    if (!found) {
        fail(context);
    }
    return std::move(search_.reply);
}

void Discovery::listBearers(BearerLink::Scope scope, const Context& context) {
    const auto& modem = link_.survey(scope, context);
    known_.internetApn = modem.data && config::isApn(modem.data->apn) ? modem.data->apn : known_.internetApn;
    auto bearers = bearersFor(modem, configuration_, listedApns(card_ != nullptr ? card_->identity.imsi : ""), known_);
    penalties_.sort(bearers, BootClock::now());
    search_.profilesUnlisted = scope == BearerLink::Scope::DataConnection;
    if (search_.profilesUnlisted && bearers.front().kind != BearerCandidate::Kind::Data) {
        return listBearers(BearerLink::Scope::All, context);
    }
    std::erase_if(bearers, [this](const auto& each) { return !log_.empty() && each.id() == log_.back().bearer.id(); });
    search_.untried = std::move(bearers);
}

bool Discovery::othersWait() const {
    return std::ranges::count(search_.untried, false, &BearerCandidate::barredByRoaming) != 0 ||
           std::ranges::any_of(search_.secondTurn, &BearerCandidate::pausesData);
}

Discovery::Step Discovery::nextTurn(const Context& context) {
    auto& waiting = search_.untried.empty() ? search_.secondTurn : search_.untried;
    if (waiting.empty() || (context.expired() && !log_.empty())) {
        return Step::Done;
    }
    const auto bearer = log_.emplace_back(BearerLog{waiting.front()}).bearer;
    waiting.erase(waiting.begin());
    if (auto failure = link_.bringUp(bearer, context)) {
        if (failure->outcome == Outcome::NeedsPause && mayPause_ && !bearer.pausesData) {
            // Every way that interrupts nothing comes first, unless this one has worked before.
            auto& queue = bearer.spelling() == known_.bearer ? search_.untried : search_.secondTurn;
            queue.insert(std::ranges::find(queue, false, &BearerCandidate::pausesData), bearer)->pausesData = true;
            log_.pop_back();
            return nextTurn(context);
        }
        search_.hadFairTurn = failure->error.code() != ErrorCode::Timeout;
        log_.back().attempts.push_back(std::move(*failure));
        return Step::NextBearer;
    }
    search_.hadFairTurn = context.remaining() >= shareOf(context);
    session_.reroute(link_.route());
    if (std::exchange(lastBearer_, bearer.id()) != bearer.id()) {
        session_.forgetChallenge();
    }
    startAtKnownAddresses();
    return Step::Read;
}

/// Ends the turn of a bearer that has not led to the document.
Discovery::Step Discovery::nextBearer(const Context& context) {
    const bool hadOnlyAShare = othersWait();
    try {
        if (!context.expired() && std::exchange(search_.profilesUnlisted, false)) {
            listBearers(BearerLink::Scope::All, context);
        }
    } catch (const NoBearer& failure) {
        context.trace("client", failure.what()); // the usual APNs are still worth trying
    }
    const auto& [bearer, attempts] = log_.back();
    const bool timedOut =
        std::ranges::any_of(attempts, [](const Attempt& each) { return each.error.code() == ErrorCode::Timeout; });
    context.trace("client", describeBearers({&log_.back(), 1}));
    search_.hadFairTurn = search_.hadFairTurn || !timedOut;
    if (!search_.hadFairTurn) {
        penalties_.unfinished(bearer.id(), BootClock::now());
        return nextTurn(context);
    }
    penalties_.failed(bearer.id(), BootClock::now());
    link_.markUseless();
    session_.disconnect();
    if (hadOnlyAShare && timedOut && log_.back().mostTelling().outcome <= Outcome::NoAnswer) {
        search_.secondTurn.push_back(bearer);
    }
    return nextTurn(context);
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
        identities_.all(context);
    }
    const auto next = firstUntried(locations(), attempts);
    if (!next || (mayProbe && (next->address != xcap_.current || next->lookup.way == xcap::Way::Elements))) {
        return Step::NextAddress;
    }
    remote_.emplace(session_, next->address, next->lookup);
    return Step::Read;
}

/// Another name or port of the server that has failed, or else the end of this bearer's turn.
Discovery::Step Discovery::nextAddress(const Context& context) {
    const auto best = log_.back().mostTelling();
    auto& addresses = of(best.server);
    if (addresses.proven) {
        return best.outcome == Outcome::NoDocument ? Step::Done : Step::NextBearer;
    }
    if (!addresses.origins.empty() && !addresses.probed && best.outcome != Outcome::Refused) {
        const auto budget = othersWait() ? std::min(context.remaining(), shareOf(context)) : context.remaining();
        const auto probes = probe(best.server, context.within(budget * 3 / 4).watchedBy({}));
        std::ranges::copy(probes, std::back_inserter(log_.back().attempts));
        addresses.probed = true;
        addresses.leads = leadsAmong(probes, !known_.bsf.empty());
    }
    if (addresses.leads.empty()) {
        return Step::NextBearer;
    }
    addresses.current = addresses.leads.front().location.address;
    addresses.proven = addresses.leads.front().speaker == Speaker::Server;
    addresses.leads.erase(addresses.leads.begin());
    context.trace("client", "trying " + addresses.current.text());
    if (best.server == Server::Xcap) {
        return Step::NextLocation;
    }
    session_.moveBsf(bsf());
    return Step::Read;
}

void Discovery::leave(const Context& context) {
    if (link_.leave(context)) {
        session_.disconnect();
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

void Discovery::startAtKnownAddresses() {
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
    if (!identities_.known().empty()) {
        xcap_.current = remote_.emplace(session_, xcap_.current, locations().front().lookup).root();
    }
}

std::vector<Location> Discovery::locations() const {
    return locationsAt(xcap_.current, std::span(rootPaths).first(xcap_.origins.empty() ? 0 : rootPaths.size()),
                       identities_.known(), known_.lookup);
}

xcap::Remote& Discovery::remote() {
    if (!remote_) {
        startAtKnownAddresses();
    }
    if (!remote_) {
        throw Error(ErrorCode::InvalidArgs,
                    "this line has no card and no identity to find its document by; set xui, or call SetIdentities");
    }
    return *remote_;
}

std::string Discovery::identityInUse() const {
    const bool meansFirst = known_.lookup.identity == Endpoint::firstIdentity && !identities_.known().empty();
    return meansFirst ? identities_.known().front() : known_.lookup.identity;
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
