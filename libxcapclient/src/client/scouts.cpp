#include "client/scouts.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <utility>

namespace xcapclient::client {
namespace {

constexpr std::chrono::milliseconds stagger{100};

std::string outcomeOf(const Sighting& sighting) {
    switch (sighting.sign) {
    case Sign::Unresolved:
        return "no address";
    case Sign::Silent:
        return "no answer";
    case Sign::Certificate:
        return "its certificate does not verify, see `ca-file`";
    case Sign::Stranger:
        return fmt::format("{} from another kind of server", sighting.status);
    case Sign::Proven:
        return sighting.status == 404 ? "404" : "found";
    default:
        return std::to_string(sighting.status);
    }
}

} // namespace

std::string accountOf(std::vector<Sighting> sightings) {
    std::ranges::stable_sort(sightings, {}, [](const Sighting& each) { return each.place.host; });
    std::string account;
    std::string host;
    for (const auto& each : sightings) {
        const auto& place = each.place;
        account += place.host == host ? ", " : fmt::format("{}{}: ", host.empty() ? "" : "; ", place.host);
        account += fmt::format("{}port {}{}{} ({})", place.tls ? "HTTPS " : "", place.port,
                               place.target.empty() ? "" : " under ", place.target, outcomeOf(each));
        host = place.host;
    }
    return account;
}

Sighting sightingOf(const http::Url& place, const Error& error, bool resolved) {
    if (dynamic_cast<const http::Untrusted*>(&error) != nullptr) {
        return {place, Sign::Certificate, 0, error};
    }
    return {place, resolved ? Sign::Silent : Sign::Unresolved, 0, error};
}

Scouts::Scouts(const std::vector<http::Url>& origins, Probe probe, http::Route route, Context::Duration limit)
    : probe_(std::move(probe)), route_(std::move(route)), limit_(limit) {
    for (const auto& origin : origins) {
        scouts_.push_back({{origin}});
    }
}

void Scouts::changed() {
    ++changes_;
    change_.notify_all();
}

void Scouts::startIn(Context::Duration delay, const std::stop_source& request) {
    const std::scoped_lock lock(mutex_);
    start_ = Clock::now() + delay;
    request_ = request;
    if (!leader_.joinable()) {
        leader_ = std::jthread([this](const std::stop_token& stop) { lead(stop); });
    }
    changed();
}

void Scouts::hold() {
    const std::scoped_lock lock(mutex_);
    start_.reset();
}

void Scouts::add(const http::Url& origin) {
    const std::scoped_lock lock(mutex_);
    scouts_.push_front({{origin}});
}

// `resolve` gives an address for one port, which says nothing about the name.
Scouts::Name& Scouts::nameOf(const http::Url& origin) {
    return names_[route_.resolves(origin.host, origin.port) ? origin.origin() : origin.host];
}

void Scouts::noteName(const http::Url& origin, bool resolved) {
    const std::scoped_lock lock(mutex_);
    if (auto& name = nameOf(origin); name != Name::Resolved) {
        name = resolved ? Name::Resolved : Name::Unknown;
    }
    changed();
}

bool Scouts::any(State state) const {
    return std::ranges::count(scouts_, state, &Scout::state) != 0;
}

// A name is looked up for one port first, so that one which does not exist costs one lookup.
Scouts::Scout* Scouts::nextToStart() {
    const auto found = std::ranges::find_if(scouts_, [this](const Scout& scout) {
        const auto name = nameOf(scout.sighting.place);
        return scout.state == State::Waiting && (name == Name::Unasked || name == Name::Resolved);
    });
    return found == scouts_.end() ? nullptr : &*found;
}

// What falls short of proof has to wait, since the real server may only have lost a packet or two.
Scouts::Scout* Scouts::bestLead() {
    const bool allEnded = !request_.stop_possible() && !any(State::Running) && nextToStart() == nullptr;
    const bool waited = allEnded || (started_ && Clock::now() >= *started_ + limit_ / 3);
    Scout* best = nullptr;
    for (auto& scout : scouts_) {
        if (scout.state == State::Done && scout.sighting.sign >= (waited ? Sign::Missing : Sign::Proven) &&
            (best == nullptr || scout.sighting.sign > best->sighting.sign)) {
            best = &scout;
        }
    }
    return best;
}

void Scouts::lead(const std::stop_token& stop) {
    std::vector<std::jthread> threads; // joined once the lock is free
    std::unique_lock lock(mutex_);
    Clock::time_point turn;
    while (!stop.stop_requested()) {
        const auto now = Clock::now();
        if (start_ && bestLead() != nullptr) {
            request_.request_stop();
        } else if (auto* scout = nextToStart();
                   scout != nullptr && start_ && now >= *start_ && (now >= turn || !any(State::Running))) {
            started_ = started_.value_or(now);
            turn = now + stagger;
            scout->state = State::Running;
            auto& name = nameOf(scout->sighting.place);
            name = std::max(name, Name::Asked);
            try {
                threads.emplace_back([this, scout, stop] { run(*scout, stop); });
            } catch (const std::system_error&) {
                scout->state = State::Done;
            }
        }
        change_.wait_for(lock, stop, stagger / 4, [this, seen = changes_] { return changes_ != seen; });
    }
}

void Scouts::run(Scout& scout, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    const auto origin = scout.sighting.place;
    const Context context(std::chrono::ceil<Context::Duration>(*started_ + limit_ - Clock::now()), stop);
    lock.unlock();
    bool resolved = false;
    Sighting sighting;
    try {
        sighting = probe_(origin, context.watchedBy([this, &origin, &resolved](Milestone, std::string_view) {
            resolved = true;
            noteName(origin, true);
        }));
    } catch (const Error& error) {
        sighting = sightingOf(origin, error, resolved);
    } catch (const std::exception& error) {
        sighting = sightingOf(origin, Error(ErrorCode::Failed, error.what()), resolved);
    }
    noteName(origin, resolved);
    lock.lock();
    scout = {std::move(sighting), State::Done};
    changed();
}

std::optional<Sighting> Scouts::nextLead(const Context& context) {
    startIn({}, std::stop_source(std::nostopstate));
    std::unique_lock lock(mutex_);
    auto* best = bestLead();
    while (best == nullptr && !context.expired() && (any(State::Running) || nextToStart() != nullptr)) {
        change_.wait_for(lock, context.stop(), stagger, [this, seen = changes_] { return changes_ != seen; });
        context.throwIfCancelled();
        best = bestLead();
    }
    start_.reset();
    if (best == nullptr) {
        return std::nullopt;
    }
    best->state = State::Taken;
    return best->sighting;
}

std::vector<Sighting> Scouts::sightings() {
    const std::scoped_lock lock(mutex_);
    std::vector<Sighting> all;
    for (const auto& scout : scouts_) {
        if (scout.state == State::Running || scout.state == State::Done) {
            all.push_back(scout.sighting);
        }
    }
    return all;
}

} // namespace xcapclient::client
