#pragma once

#include "base/context.hpp"
#include "http/message.hpp"

#include <functional>

namespace xcapclient::http {

struct Addresses {
    std::vector<std::string> list; ///< IPv6 ones in brackets
    std::chrono::seconds lifetime{};
};

/// Whether this build has c-ares, without which lookUp() only throws.
bool hasOwnResolver();

/// Asks the route's name servers, over its interface, and nobody else. Distributions build libcurl without that.
/// Throws Unreachable or Timeout, with the cause alone.
Addresses lookUp(const std::string& host, const Route& route, const Context& context);

/// Never waits: it has no value until the answer has come. Throws as lookUp().
using PendingLookUp = std::function<std::optional<Addresses>()>;
/// Sends the question of lookUp(). `route` outlives the result.
PendingLookUp startLookUp(const std::string& host, const Route& route);

} // namespace xcapclient::http
