#include "client/finder.hpp"

#include "digest/digest.hpp"
#include "gba/names.hpp"
#include "xcap/remote.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::client {
namespace {

/// Each read tries every identity, so this bounds the product.
constexpr std::size_t mostReads = 12;

/// What a scout sends. It holds no credentials, so neither a key nor a run with the card is spent on a stranger.
struct Errand {
    Server server;
    http::Peer peer;
    http::Route route;
    http::Request request; ///< its target is without the root
    std::string impi;
    bool hasPassword;

    Sighting operator()(const http::Url& origin, const Context& context) const {
        const auto transport = http::makeTransport(peer, route);
        auto best = ask(*transport, origin, context);
        // A server may challenge only under its root, and give a web page anywhere else.
        for (const auto path : std::span(rootPaths).subspan(1)) {
            if (server == Server::Bsf || best.sign == Sign::Proven ||
                (best.status != 404 && best.sign != Sign::Stranger)) {
                break;
            }
            auto other = ask(*transport, {origin.tls, origin.host, origin.port, std::string(path)}, context);
            if (other.sign > best.sign) {
                best = std::move(other);
            }
        }
        return best;
    }

    Sighting ask(http::Transport& transport, const http::Url& place, const Context& context) const {
        auto message = request;
        message.url = place;
        message.url.target += request.url.target;
        if (server == Server::Bsf) {
            message.headers.push_back({"Authorization", digest::introduction(impi, place.host, message.url.target)});
        }
        const auto response = transport.exchange(message, {}, context);
        return {place, signOf(server, response, hasPassword), response.status};
    }
};

/// A 403 for some other guess at the identity does not make the root the right one.
bool lacksDocument(const Error& error) {
    const auto* none = dynamic_cast<const xcap::NoDocument*>(&error);
    return error.code() == ErrorCode::NotProvisioned || (none != nullptr && none->absent);
}

bool isAmong(std::span<const Sighting> sightings, const http::Url& place) {
    return std::ranges::any_of(sightings,
                               [&place](const Sighting& each) { return spellingOf(each.place) == spellingOf(place); });
}

/// A 403 page is taken for a stranger's, but is also how a server turns away a handset that it does not know.
std::string hintsFrom(std::span<const Sighting> all, const Sighting& furthest) {
    std::string hints;
    if (furthest.sign > Sign::Certificate && std::ranges::count(all, Sign::Certificate, &Sighting::sign) != 0) {
        hints = "An HTTPS port has a certificate that does not verify; see `ca-file`. ";
    }
    if (const auto refusing = std::ranges::find(all, 403, &Sighting::status);
        refusing != all.end() && furthest.status != 403) {
        hints += fmt::format("{} answers 403, and may want a certain `user-agent`, `header` or `apn`. ",
                             refusing->place.origin());
    }
    return hints;
}

} // namespace

bool isLocal(const Error& error) {
    return error.code() == ErrorCode::SimError || error.code() == ErrorCode::InvalidArgs;
}

Finder::Finder(Server server, const Configuration& configuration, const sim::Identity* card, CardMemory& memory,
               Moved moved)
    : server_(server), memory_(memory), moved_(std::move(moved)),
      hasPassword_(!configuration.auth.digestPassword.empty()) {
    const auto& fixed = server == Server::Xcap ? configuration.xcapRoot : configuration.auth.bsf;
    if (card == nullptr || fixed || !configuration.search) {
        return;
    }
    try {
        origins_ = originsOf(server, *card);
        impi_ = server == Server::Bsf ? gba::privateIdentity(*card) : "";
    } catch (const Error&) {
        return; // whoever needs the name says why the card gives none
    }
    place_ = remembered().value_or(origins_.front());
    proven_ = remembered() ? place_->origin() : "";
}

std::optional<http::Url> Finder::remembered() const {
    return placeSpelt(memory_.recall(key()), server_, origins_);
}

bool Finder::needsTls() const {
    const auto worked = remembered();
    return worked && worked->tls;
}

bool Finder::isUnusual() const {
    return place_ && spellingOf(*place_) != spellingOf(origins_.front());
}

void Finder::begin(const http::Route& route) {
    if (place_) {
        round_ = Round{.route = route, .first = *place_, .here = {*place_, Sign::Unresolved}};
    }
}

void Finder::prepareScouts(const http::Peer& peer, const http::Request& request, const Context& context) {
    auto& round = *round_;
    round.prospects = {std::min(context.remaining(), context.requestLimit().value_or(context.remaining())),
                       !round.route.proxy.empty(), proven_ == place_->origin()};
    round.hurried = context.requestLimit().has_value();
    auto others = origins_;
    std::erase_if(others, [this, tls = needsTls()](const http::Url& each) {
        return each.origin() == place_->origin() || (tls && !each.tls);
    });
    Errand errand{server_, peer, round.route, request, impi_, hasPassword_};
    errand.request.url.target.erase(0, place_->target.size());
    round.scouts = std::make_unique<Scouts>(others, std::move(errand), round.route, round.prospects.budget * 3 / 4);
}

http::Response Finder::exchange(http::Transport& transport, const http::Peer& peer, const http::Request& request,
                                const http::Authoriser& authorise, const Context& context, bool otherIsUnusual) {
    auto& round = *round_;
    // Only the very first request is raced. Any later one goes to a place that has answered.
    const bool first = !round.scouts;
    if (first) {
        prepareScouts(peer, request, context);
        round.prospects.unusual = otherIsUnusual;
    }
    const std::stop_source stop;
    const std::stop_callback cancel(context.stop(), [stop = stop]() mutable { stop.request_stop(); });
    bool resolved = false;
    bool racing = first && !round.prospects.known;
    if (racing) {
        round.scouts->startIn(headStart(Headway::Resolving, round.prospects), stop);
    }
    const auto watched = context.stoppedBy(stop.get_token()).watchedBy([&](Milestone point, std::string_view detail) {
        context.reached(point, detail);
        resolved = true;
        round.scouts->noteName(*place_, true);
        const bool connected = point == Milestone::Connected;
        // A known place on a kept connection needs no thread.
        racing = racing || (first && !connected);
        if (racing) {
            round.scouts->startIn(headStart(connected ? Headway::Connected : Headway::Connecting, round.prospects),
                                  stop);
        }
    });
    try {
        auto response = transport.exchange(request, authorise, watched);
        round.scouts->hold();
        const auto sign = signOf(server_, response, hasPassword_);
        round.served = round.served || (response.ok() && sign >= Sign::Vague);
        see({*place_, sign, response.status});
        return response;
    } catch (const Error& error) {
        round.scouts->hold();
        round.overtaken = stop.stop_requested();
        if (!round.overtaken) {
            round.scouts->noteName(*place_, resolved);
        }
        see(sightingOf(*place_, error, resolved));
        throw;
    }
}

void Finder::moveTo(const http::Url& place) {
    if (spellingOf(place) != spellingOf(*place_)) {
        place_ = place;
        moved_(server_);
    }
}

void Finder::see(Sighting sighting) {
    auto& here = round_->here;
    if (sighting.sign == Sign::Proven || (sighting.sign == Sign::Vague && proven_ == place_->origin())) {
        sighting.sign = Sign::Proven;
        proven_ = place_->origin();
    }
    const bool stillMissing = here.status == 404 && !round_->served;
    here = {*place_, std::max(here.sign, sighting.sign), stillMissing ? 404 : sighting.status};
}

std::optional<Sighting> Finder::withNextRoot(Sighting sighting) const {
    for (const auto path : rootPaths) {
        sighting.place.target = path;
        if (!isAmong(round_->read, sighting.place)) {
            return sighting;
        }
    }
    return std::nullopt;
}

std::optional<Sighting> Finder::nextPlace(const Error& error, const Context& context) {
    auto& round = *round_;
    const bool noDocument = lacksDocument(error);
    if (isLocal(error) || context.expired() || round.read.size() == mostReads) {
        return std::nullopt;
    }
    if (round.here.sign >= Sign::Refused) {
        return noDocument ? withNextRoot(round.here) : std::nullopt;
    }
    if (round.read.size() == 1) {
        // The first port is asked again where it may only be slow, or may have the server under another root.
        if (round.overtaken || noDocument || (server_ == Server::Xcap && round.here.sign == Sign::Stranger)) {
            round.scouts->add({place_->tls, place_->host, place_->port, ""});
        }
    } else if (auto next = withNextRoot(round.here); next && noDocument) {
        return next;
    }
    auto lead = round.scouts->nextLead(context);
    return lead && lead->status == 404 && !round.overtaken && isAmong(round.read, lead->place) ? withNextRoot(*lead)
                                                                                               : lead;
}

bool Finder::moveOn(const Error& error, const Context& context) {
    auto& round = *round_;
    // A request that we stopped has no error of its own.
    round.here.error = round.overtaken
                           ? Error(ErrorCode::Timeout, fmt::format("{} does not answer; try again", place_->origin()))
                           : error;
    round.read.push_back(round.here);
    const bool newsOfTheSame = round.furthest && round.here.sign == round.furthest->sign &&
                               round.here.sign == Sign::Proven && !lacksDocument(error);
    if (!round.furthest || round.here.sign > std::max(round.furthest->sign, Sign::Missing) || newsOfTheSame) {
        round.furthest = round.here;
    }
    const auto next = nextPlace(error, context);
    if (!next) {
        moveTo(round.furthest->sign == Sign::Proven ? round.furthest->place : round.first);
        return false;
    }
    context.trace("client", fmt::format("trying {} = {}", key(), spellingOf(next->place)));
    moveTo(next->place);
    round.here = {*place_, Sign::Unresolved};
    if (next->sign == Sign::Proven) {
        see(*next);
    }
    round.served = round.overtaken = false;
    return true;
}

bool Finder::moveOnUnlessServed(const Context& context) {
    if (!round_ || round_->served) {
        return false;
    }
    const bool missing = round_->here.status == 404;
    const Error doubt(
        missing ? ErrorCode::NotProvisioned : ErrorCode::BadResponse,
        fmt::format("{} answered {}, and has not proved to be an XCAP server", place_->origin(), round_->here.status));
    if (moveOn(doubt, context)) {
        return true;
    }
    const auto& furthest = *round_->furthest;
    if (missing && (furthest.sign < Sign::Vague || !isAmong({&furthest, 1}, *place_))) {
        fail();
    }
    return false;
}

std::vector<Sighting> Finder::sightings() const {
    auto all = round_->read;
    for (auto& other : round_->scouts ? round_->scouts->sightings() : std::vector<Sighting>()) {
        if (!isAmong(all, other.place)) {
            all.push_back(std::move(other));
        }
    }
    return all;
}

void Finder::fail() const {
    auto furthest = *round_->furthest;
    if (furthest.sign >= Sign::Refused) {
        throw Error(*furthest.error);
    }
    // A stranger on another port says nothing about our server, but a certificate may be all that is in the way.
    const auto all = sightings();
    for (const auto& other : all) {
        if (other.sign == Sign::Certificate && furthest.sign < Sign::Certificate) {
            furthest = other;
        }
    }
    // A bearer whose share of the time was too short for some port gets a second chance after a Timeout.
    const bool cutShort =
        round_->hurried && furthest.sign <= Sign::Gateway && std::ranges::any_of(all, [](const Sighting& each) {
            return each.error && each.error->code() == ErrorCode::Timeout;
        });
    throw Error(cutShort ? ErrorCode::Timeout : furthest.error->code(),
                fmt::format("{}. {}{}If that stays so, ask the operator for {}, and set `{}`", furthest.error->what(),
                            hintsFrom(all, furthest),
                            needsTls() ? "It has worked over HTTPS, so plain HTTP is not tried until a reset. " : "",
                            server_ == Server::Xcap ? "the XCAP root (name, port and path) and its APN"
                                                    : "the name and port of the BSF",
                            key()),
                furthest.error->reason());
}

void Finder::end(const Context& context) {
    if (!round_) {
        return;
    }
    if (round_->served && round_->here.sign == Sign::Proven) {
        memory_.remember(key(), spellingOf(round_->here.place));
    }
    if (!round_->read.empty()) {
        if (round_->served) {
            std::erase_if(round_->read, [this](const Sighting& each) {
                return isAmong({&round_->here, 1}, each.place);
            });
            round_->read.push_back(round_->here);
        }
        if (const auto all = sightings(); all.size() > 1 || round_->here.sign < Sign::Refused) {
            account_ = accountOf(all);
            context.trace("client", "tried " + account_);
        }
    }
    round_.reset();
}

} // namespace xcapclient::client
