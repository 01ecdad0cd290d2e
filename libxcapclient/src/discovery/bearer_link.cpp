#include "discovery/bearer_link.hpp"

#include "config/parse_value.hpp"
#include "http/resolver.hpp"
#include "sim/transport.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapclient::discovery {
namespace {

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

Attempt notUp(Outcome outcome, const std::string& cause, ErrorCode code = ErrorCode::Unreachable) {
    return {{outcome}, Attempt::Kind::BringUp, Server::Xcap, {}, Error(code, cause)};
}

Attempt failedToConnect(const std::exception& failure, bool dataIsUp, const Context& context) {
    const auto* known = dynamic_cast<const AgentFailure*>(&failure);
    const auto is = [known](AgentFailure::Kind kind) { return known != nullptr && known->kind() == kind; };
    const std::string cause = failure.what();
    if (known == nullptr && context.remaining() <= context.timeout() / 20) { // an agent's timer may be ahead of ours
        return notUp(Outcome::BearerDown, "the modem is still bringing it up", ErrorCode::Timeout);
    }
    if (is(AgentFailure::Kind::Refused)) {
        return notUp(Outcome::ApnRefused, "the network refuses it: " + cause);
    }
    if (is(AgentFailure::Kind::NeedsPause)) {
        return notUp(Outcome::NeedsPause, "Internet data must be paused for it: " + cause);
    }
    return is(AgentFailure::Kind::Unavailable) && dataIsUp
               ? notUp(Outcome::BlockedByData, "it cannot be brought up beside Internet data: " + cause)
               : notUp(Outcome::BearerDown, "it cannot be used now: " + cause);
}

} // namespace

bool BearerLink::hasChoice() const {
    return !configuration_.bearer && configuration_.modem &&
           (!configuration_.apn.name.empty() || configuration_.auth.route.interface.empty());
}

const ModemAgent::State& BearerLink::survey(Scope scope, const Context& context) {
    auto& modem = *configuration_.modem;
    try {
        return modem_ = scope == Scope::All ? modem.describe(waitOf(context))
                                            : ModemAgent::State{.data = modem.dataConnection(waitOf(context))};
    } catch (const std::exception& error) {
        context.throwIfCancelled();
        throw NoBearer(ErrorCode::Unreachable,
                       fmt::format("the modem's data connections cannot be listed: {}", error.what()));
    }
}

std::optional<Attempt> BearerLink::bringUp(const BearerCandidate& bearer, const Context& context) {
    isOurs_ = isOurs_ || bearer.kind == BearerCandidate::Kind::DefaultRoute; // the modem's losses no longer concern us
    giveBack(context);
    if (bearer.barredByRoaming) {
        return notUp(Outcome::Roaming, "not brought up while roaming with mobile data off, since it may be charged "
                                       "for; switch mobile data on, or set `apn`");
    }
    try {
        route_ = connect(bearer, context);
    } catch (const std::exception& failure) {
        // The modem goes on after a cancellation or a timeout. It may take the only port, or be the Internet APN.
        const bool cancelled = context.stop().stop_requested();
        auto attempt = failedToConnect(failure, modem_.data.has_value(), context);
        const bool goesOn = cancelled || attempt.error.code() == ErrorCode::Timeout;
        isOurs_ = isOurs_ || (cancelled && bearer.kind == BearerCandidate::Kind::Apn) ||
                  (goesOn && (bearer.kind == BearerCandidate::Kind::Internet || bearer.pausesData));
        keep_ = false;
        context.throwIfCancelled();
        return hasChoice() ? attempt
                           : notUp(Outcome::BearerDown, fmt::format("the bearer agent gave no usable bearer: {}; check "
                                                                    "the agent and its APN",
                                                                    failure.what()));
    }
    if (hasChoice() || configuration_.bearer) {
        context.trace("client",
                      fmt::format("the bearer is up: {}, interface \"{}\", DNS \"{}\", {} proxy", bearer.title(),
                                  route_.interface, text::join(route_.dns, " "), route_.proxy.empty() ? "no" : "a"));
    }
    return std::nullopt;
}

http::Route BearerLink::connect(const BearerCandidate& bearer, const Context& context) {
    using enum BearerCandidate::Kind;
    const auto& configured = configuration_.auth.route;
    if (bearer.kind == Apn || bearer.kind == Internet) {
        // It gets all the time: asking for another APN would undo what the modem has done so far.
        auto& modem = *configuration_.modem;
        const auto connection = bearer.pausesData ? modem.connectPausingData(bearer.apn, waitOf(context))
                                                  : modem.connect(bearer.apn, waitOf(context));
        isOurs_ = true;
        keep_ = !connection.exclusive && bearer.kind == Apn;
        return routeOver(connection, configured);
    }
    if (bearer.kind == Data) {
        return routeOver(modem_.data.value(), configured);
    }
    return configuration_.bearer ? routeOver(configuration_.bearer->connect(waitOf(context)), configured) : configured;
}

void BearerLink::giveBack(const Context& context) {
    try {
        if (std::exchange(isOurs_, false)) {
            configuration_.modem->disconnect(waitOf(sim::tidyingTime(context)));
        }
    } catch (const std::exception& error) {
        context.trace("client", fmt::format("the bearer may still be up: {}", error.what()));
    }
}

bool BearerLink::leave(const Context& context) {
    const bool goes = isOurs_ && !keep_;
    isOurs_ = goes;
    giveBack(context);
    return goes;
}

} // namespace xcapclient::discovery
