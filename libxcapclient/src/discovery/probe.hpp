#pragma once

#include "discovery/attempts.hpp"
#include "http/transport.hpp"

#include <functional>

namespace xcapclient::discovery {

/// Requests without credentials, so that neither a key nor a run with the card is spent on a stranger.
struct Probes {
    Server server;
    http::Peer peer;
    http::Route route;
    std::vector<http::Url> origins; ///< likeliest first
    std::function<http::Request(const http::Url&)> requestTo;
    Knowledge known;
};

/// Asks the origins 0.1 s apart, without waiting for those that are silent. It ends as soon as the server has answered.
/// Whoever only may be the server has to wait for a while, since the real one may have lost a packet or two.
std::vector<Attempt> probe(Probes probes, const Context& context);

} // namespace xcapclient::discovery
