#pragma once

#include "discovery/outcome.hpp"
#include "http/transport.hpp"
#include "sim/sim.hpp"

#include <array>
#include <span>

/// Where an operator's servers may be, and how long the likeliest address is waited for (docs/search.md). Pure.
namespace xcapclient::discovery {

/// The paths of the XCAP root, likeliest first. An address's `target` is one of these.
constexpr std::array<std::string_view, 4> rootPaths{"", "/mtasxdms", "/MyService", "/Service"};

/// Every name and port, without a path: that of TS 23.003 first, then the likeliest. Throws as gba::xcapHost does.
std::vector<http::Url> originsOf(Server server, const sim::Identity& card);
/// The address on the list that is spelt so. A state file can lead nowhere else.
std::optional<http::Url> addressSpelt(std::string_view spelling, Server server, std::span<const http::Url> origins);

struct FirstRequest {
    Context::Duration budget{}; ///< what any request may take
    bool proxied = false;
    bool remembered = false;
    bool otherIsUnusual = false; ///< the operator's other server is not at its standard address
};

/// After these the other addresses are probed, and this one again beside them, since it may only be slow.
http::Limits limitsFor(const FirstRequest& request);

} // namespace xcapclient::discovery
