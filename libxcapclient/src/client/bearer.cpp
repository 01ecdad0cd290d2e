#include "client/bearer.hpp"

#include "config/parse_value.hpp"
#include "http/resolver.hpp"
#include "sim/transport.hpp"
#include "text/text.hpp"

#include <fmt/core.h>
#include <utility>
#include <xcapclient/agent.hpp>

namespace xcapclient::client {
namespace {

constexpr const char* bearerFinding = "bearer";

http::Route routeOver(const Bearer& bearer, http::Route route) {
    route.onDemand = true;
    if (!bearer.interface.empty()) {
        route.interface = config::interfaceName(bearer.interface);
    }
    // A build without a resolver of its own leaves names to the system's, which may have been told the same servers.
    if (!bearer.dns.empty() && http::hasOwnResolver()) {
        route.dns = config::nameServers(text::join(bearer.dns, ","));
    }
    if (!bearer.proxy.empty()) {
        route.proxy = config::proxy(bearer.proxy);
    }
    return route;
}

/// The key `dns` wins over what the network has given.
http::Route routeOver(const ModemAgent::Connection& connection, const http::Route& route) {
    if (connection.interface.empty()) {
        throw Error(ErrorCode::Unreachable, "the modem names no network interface for it");
    }
    return routeOver(Bearer{connection.interface, route.dns.empty() ? connection.dns : route.dns}, route);
}

Wait waitOf(const Context& context) {
    return {context.remaining(), context.stop()};
}

/// How long one request may go unanswered while another bearer is waiting for its turn.
Context::Duration shareOf(const Context& context) {
    return context.timeout() / 4;
}

Attempt failedToConnect(const Candidate& candidate, const std::exception& failure, bool dataIsUp) {
    const auto* known = dynamic_cast<const AgentFailure*>(&failure);
    if (known != nullptr && known->kind() == AgentFailure::Kind::Refused) {
        return {candidate, Setback::Refused, fmt::format("the network refuses it: {}", failure.what())};
    }
    if (known != nullptr && known->kind() == AgentFailure::Kind::Unavailable && dataIsUp) {
        return {candidate, Setback::Crowded,
                fmt::format("it cannot be brought up beside Internet data: {}", failure.what())};
    }
    return {candidate, Setback::Unavailable, fmt::format("it cannot be used now: {}", failure.what())};
}

} // namespace

void Bearers::reach(const Context& context, const FirstRead& read) {
    const bool apnIsSet = !configuration_.apn.name.empty();
    if (configuration_.bearer) {
        askBearerAgent(context);
    } else if (configuration_.modem && (apnIsSet || configuration_.auth.route.interface.empty())) {
        return search(context, read);
    } else {
        take(configuration_.auth.route);
    }
    read(context);
}

void Bearers::take(http::Route route) {
    route_ = std::move(route);
    reroute_(route_);
}

void Bearers::askBearerAgent(const Context& context) {
    try {
        take(routeOver(configuration_.bearer->connect(waitOf(context)), configuration_.auth.route));
        context.trace("client",
                      fmt::format("the bearer is up: interface \"{}\", DNS \"{}\", {} proxy", route_.interface,
                                  text::join(route_.dns, " "), route_.proxy.empty() ? "no" : "a"));
    } catch (const std::exception& error) {
        context.throwIfCancelled();
        throw Error(
            ErrorCode::Unreachable,
            fmt::format("the bearer agent gave no usable bearer: {}; check the agent and its APN", error.what()));
    }
}

void Bearers::begin(const Context& context) {
    search_ = {};
    try {
        search_.modem = configuration_.modem->describe(waitOf(context));
    } catch (const std::exception& error) {
        context.throwIfCancelled();
        throw NoBearer(ErrorCode::Unreachable,
                       fmt::format("the modem's data connections cannot be listed: {}", error.what()));
    }
    search_.candidates = candidatesFor(search_.modem, configuration_.apn, memory_.recall(bearerFinding));
    expire(history_, BootClock::now());
}

void Bearers::search(const Context& context, const FirstRead& read) {
    begin(context);
    const bool apnIsSet = !configuration_.apn.name.empty();
    const auto untried = [this] { return nextBearer(search_.candidates, search_.tried, history_); };
    bool finished = true;
    while (!context.expired()) {
        const auto fresh = untried();
        const auto candidate = search_.current = fresh ? fresh : secondChance(search_.tried, history_);
        if (!candidate) {
            break;
        }
        context.throwIfCancelled();
        context.trace("client", "trying " + candidate->title());
        auto failure = bringUp(*candidate, context);
        if (!failure) {
            failure = readOver(*candidate, context, read);
        }
        if (!failure) {
            dropProgress();
            if (!apnIsSet) {
                memory_.remember(bearerFinding, candidate->spelling());
            }
            return;
        }
        const bool outOfTime = failure->setback == Setback::Unfinished;
        // Of a second chance that was cut short, the first attempt has said all that is known.
        if (fresh || !outOfTime) {
            note(std::move(*failure), context);
        }
        if (outOfTime) {
            finished = !fresh;
            break;
        }
    }
    finished = finished && !untried();
    if (finished) {
        dropProgress();
    }
    throw failureOf(accountOf(search_.candidates, search_.tried, history_), finished, apnIsSet);
}

std::optional<Attempt> Bearers::bringUp(const Candidate& candidate, const Context& context) {
    const auto& configured = configuration_.auth.route;
    try {
        if (candidate.kind == Candidate::Kind::Apn) {
            // It gets all the time: asking for another APN would undo what the modem has done so far.
            ours_ = configuration_.modem->connect(candidate.apn, waitOf(context));
            take(routeOver(*ours_, configured));
        } else {
            take(candidate.kind == Candidate::Kind::Data ? routeOver(*search_.modem.data, configured) : configured);
        }
        return std::nullopt;
    } catch (const std::exception& failure) {
        if (context.stop().stop_requested() && candidate.kind == Candidate::Kind::Apn) {
            ours_ = ModemAgent::Connection{.exclusive = true}; // the modem goes on, and may take the only port
        }
        context.throwIfCancelled();
        // An agent's timer may be a little ahead of ours.
        const bool late = context.remaining() <= context.timeout() / 20;
        if (late && dynamic_cast<const AgentFailure*>(&failure) == nullptr) {
            return Attempt{candidate, Setback::Unfinished, "the modem is still bringing it up"};
        }
        return failedToConnect(candidate, failure, search_.modem.data.has_value());
    }
}

std::optional<Attempt> Bearers::readOver(const Candidate& candidate, const Context& context, const FirstRead& read) {
    auto triedThen = search_.tried;
    triedThen.push_back({candidate});
    const bool othersWait = nextBearer(search_.candidates, triedThen, history_).has_value();
    const bool hasItsShare = context.remaining() >= shareOf(context);
    try {
        read(othersWait ? context.limitingRequests(shareOf(context)) : context);
        return std::nullopt;
    } catch (const Error& error) {
        switch (error.code()) {
        case ErrorCode::Timeout:
            return Attempt{candidate, hasItsShare ? Setback::Silent : Setback::Unfinished, error.what()};
        case ErrorCode::Unreachable:
            return Attempt{candidate, Setback::Unreachable, error.what()};
        case ErrorCode::Forbidden:
            return Attempt{candidate, Setback::Forbidden, error.what()};
        default:
            throw;
        }
    }
}

void Bearers::note(Attempt attempt, const Context& context) {
    attempt.time = BootClock::now();
    context.trace("client", listOf({&attempt, 1}));
    search_.tried.push_back(attempt);
    // One that has used up two calls must not keep the others from their turn for ever.
    const auto earlier = history_.find(attempt.candidate.id());
    if (attempt.setback == Setback::Unfinished && earlier != history_.end() &&
        earlier->second.setback == Setback::Unfinished) {
        attempt.setback = Setback::Silent;
    }
    if (attempt.setback != Setback::Unfinished) {
        giveBack(context);
    }
    history_[attempt.candidate.id()] = attempt;
}

void Bearers::dropProgress() {
    std::erase_if(history_, [](const auto& entry) { return !isLasting(entry.second.setback); });
}

void Bearers::forgetForbidden() {
    std::erase_if(history_, [](const auto& entry) { return entry.second.setback == Setback::Forbidden; });
}

void Bearers::giveBack(const Context& context) {
    // The next bearer may have the same interface and address, and a connection that was kept would be dead on it.
    take(configuration_.auth.route);
    try {
        if (std::exchange(ours_, std::nullopt)) {
            configuration_.modem->disconnect(waitOf(sim::tidyingTime(context)));
        }
    } catch (const std::exception& error) {
        context.trace("client", fmt::format("the bearer may still be up: {}", error.what()));
    }
}

void Bearers::leave(const Context& context) {
    if (ours_ && ours_->exclusive) {
        giveBack(context);
    }
    ours_.reset();
    search_ = {};
}

std::string Bearers::describe() const {
    if (!search_.current) {
        return {};
    }
    auto others = accountOf(search_.candidates, search_.tried, history_);
    std::erase_if(others, [this](const Attempt& each) { return each.candidate.id() == search_.current->id(); });
    return fmt::format("{}{}{}{}{}", search_.current->title(),
                       route_.interface.empty() ? "" : ", on interface " + route_.interface,
                       route_.proxy.empty() ? "" : ", through the proxy", others.empty() ? "" : ". ", listOf(others));
}

} // namespace xcapclient::client
