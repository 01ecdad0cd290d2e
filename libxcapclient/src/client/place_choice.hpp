#pragma once

#include "http/message.hpp"
#include "sim/sim.hpp"

#include <array>
#include <chrono>
#include <span>

/// Where an operator's servers may be, and what an answer says about a place. Pure.
namespace xcapclient::client {

enum class Server { Xcap, Bsf };

/// The paths of the XCAP root, likeliest first. A place's `target` is one of these.
constexpr std::array<std::string_view, 4> rootPaths{"", "/mtasxdms", "/MyService", "/Service"};

/// Every name and port, without a path: that of TS 23.003 first, then the likeliest. Throws as gba::xcapHost does.
std::vector<http::Url> originsOf(Server server, const sim::Identity& card);
/// As `xcap-root` and `bsf` take it.
std::string spellingOf(const http::Url& place);
/// The place on the list that is spelt so. A state file can lead nowhere else.
std::optional<http::Url> placeSpelt(std::string_view spelling, Server server, std::span<const http::Url> origins);

/// How far a request came, the least first.
enum class Sign {
    Unresolved,
    Silent,      ///< the port is closed, or drops packets
    Gateway,     ///< a proxy could not get there
    Certificate, ///< it does not verify
    Stranger,    ///< an ordinary web server, or the other of the two servers
    Missing,     ///< a 404 page, which may also be an XCAP server's for a wrong root or identity
    Vague,       ///< it may be the server, such as one that asks for no credentials and lacks this identity
    Refused,     ///< a 403 that is no web page
    Proven,
};

/// `hasPassword`: whether we could answer a challenge that is not for GBA.
Sign signOf(Server server, const http::Response& response, bool hasPassword);

/// How far the request to the likeliest place has come.
enum class Headway { Resolving, Connecting, Connected };

struct Prospects {
    std::chrono::milliseconds budget{}; ///< what one request may take
    bool proxied = false;
    bool known = false;   ///< the place has proved itself before
    bool unusual = false; ///< the operator's other server is not at the standard place
};

/// How long that request is left alone at this point, before the other places are asked beside it.
std::chrono::milliseconds headStart(Headway headway, const Prospects& prospects);

} // namespace xcapclient::client
