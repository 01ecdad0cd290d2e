#pragma once

#include "base/context.hpp"
#include "http/message.hpp"

#include <cstdint>
#include <functional>
#include <memory>

namespace xcapclient::http {

/// The connection that a request is about to go out on.
struct Channel {
    /// Its IANA number. No value without TLS, or where libcurl is built on another library than OpenSSL.
    std::optional<std::uint16_t> cipherSuite;
};

/// Gives the Authorization header's value. It is asked once the connection stands, since a GBA key depends on the
/// cipher suite, and again if the request is sent again; the reply may then be to either. What it throws passes
/// through.
using Authoriser = std::function<std::string(const Channel&)>;

/// Who is at the other end.
struct Peer {
    std::string_view role;         ///< for messages: "the BSF"
    std::string_view setting;      ///< for messages: the key that sets its address
    std::string_view token;        ///< follows our own product in User-Agent; may be empty
    bool cookies = false;          ///< whether its cookies are returned
    bool takesAnswersOnce = false; ///< whether it refuses an Authorization that it has seen before
};

/// When one request is given up, before the call's time is over.
struct Limits {
    std::optional<Context::Duration> connecting; ///< from the end of the lookup
    std::optional<Context::Duration> whole;
};

/// Work that never waits. It is called again and again, until it returns false.
using SideTask = std::function<bool()>;

/// HTTP/1.1 to one server, on a connection that is kept. Redirects are not followed.
class Transport {
public:
    virtual ~Transport() = default;

    /// Returns a reply of any status. Only a GET without a password is sent again when a kept connection turns out
    /// to be dead, or stays silent. Throws NoReply once the request has started to go out, and RequestFailed before.
    /// `authorise` may be empty.
    virtual Response exchange(const Request& request, const Authoriser& authorise, const Context& context) = 0;

    virtual void limitNextRequest(const Limits& /*limits*/) {}
    /// Starts to connect for the next request, which goes to `url`, and sends nothing. The task carries that on, and
    /// must not outlive this object. It may be empty.
    virtual SideTask connectEarly(const Url& /*url*/) { return {}; }
    /// The next request runs `task` while it waits.
    virtual void duringNextRequest(const SideTask& /*task*/) {}
    /// Closes the connection. Cookies stay.
    virtual void disconnect() = 0;
    /// Closes the connection if `route` is another than before.
    virtual void reroute(const Route& route) = 0;
};

struct Disconnect {
    void operator()(Transport* transport) const { transport->disconnect(); }
};
/// Closes a transport's connection at the end of a scope.
using ScopedConnection = std::unique_ptr<Transport, Disconnect>;

/// Of libcurl, and of what it is built on.
std::string libraryVersions();

/// Touches nothing yet.
std::unique_ptr<Transport> makeTransport(const Peer& peer, const Route& route);

} // namespace xcapclient::http
