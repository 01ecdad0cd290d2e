#include "client/bearer.hpp"

#include "config/parse_value.hpp"
#include "http/resolver.hpp"
#include "text/text.hpp"

#include <fmt/core.h>
#include <xcapclient/agent.hpp>

namespace xcapclient::client {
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

} // namespace

http::Route bringUpBearer(const Configuration& configuration, const Context& context) {
    if (!configuration.bearer) {
        return configuration.auth.route;
    }
    try {
        auto route =
            routeOver(configuration.bearer->connect({context.remaining(), context.stop()}), configuration.auth.route);
        context.trace("client", fmt::format("the bearer is up: interface \"{}\", DNS \"{}\", {} proxy", route.interface,
                                            text::join(route.dns, " "), route.proxy.empty() ? "no" : "a"));
        return route;
    } catch (const std::exception& error) {
        context.throwIfCancelled();
        throw Error(
            ErrorCode::Unreachable,
            fmt::format("the bearer agent gave no usable bearer: {}; check the agent and its APN", error.what()));
    }
}

} // namespace xcapclient::client
