#pragma once

#include "common/endpoint.hpp"
#include "net/http_message.hpp"
#include "net/tls.hpp"

#include <atomic>
#include <functional>

struct MHD_Daemon;

namespace xcapsim {

/// An HTTP/1.1 listener on libmicrohttpd. Each connection has a thread, which calls the handler.
class HttpServer {
public:
    using Handler = std::function<Response(const Request&)>;

    /// With an identity it speaks HTTPS.
    HttpServer(Endpoint endpoint, std::optional<TlsIdentity> tls, const Switches& switches, Handler handler);
    ~HttpServer();
    HttpServer(const HttpServer&) = delete;
    HttpServer& operator=(const HttpServer&) = delete;

    /// Scheme, host and the port in use.
    std::string url() const;
    /// The address and port in use, in numbers.
    const Endpoint& bound() const { return bound_; }

private:
    struct Callbacks;

    Endpoint endpoint_;
    Endpoint bound_;
    std::optional<TlsIdentity> tls_;
    const Switches& switches_;
    Handler handler_;
    std::atomic<std::uint64_t> connections_ = 0;
    MHD_Daemon* daemon_ = nullptr;
};

} // namespace xcapsim
