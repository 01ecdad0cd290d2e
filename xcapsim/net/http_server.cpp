#include "net/http_server.hpp"

#include "common/listener.hpp"
#include "net/delivery.hpp"

#include <microhttpd.h>

#include <algorithm>
#include <array>

namespace xcapsim {
namespace {

constexpr std::size_t maxRequestBody = std::size_t{16} << 20;
constexpr std::size_t maxRequestHead = std::size_t{128} << 10;
constexpr std::uint64_t maxDelayMs = 3'600'000;

/// What a connection keeps between the library's callbacks.
struct ConnectionState {
    std::uint64_t number = 0;
    Request request;
    bool headRead = false;
    bool tooLarge = false;
};

ConnectionState& stateOf(MHD_Connection* connection) {
    const auto* info = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT);
    return *static_cast<ConnectionState*>(info->socket_context);
}

gnutls_session_t tlsSessionOf(MHD_Connection* connection) {
    const auto* info = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    return info != nullptr ? static_cast<gnutls_session_t>(info->tls_session) : nullptr;
}

MHD_Result collectHeader(void* headers, MHD_ValueKind, const char* name, const char* value) {
    static_cast<Headers*>(headers)->add(name, std::string(trim(value != nullptr ? value : "")));
    return MHD_YES;
}

Response answerSafely(const HttpServer::Handler& handler, const ConnectionState& state) {
    try {
        return state.tooLarge ? plainResponse(413, "the body is larger than 16 MiB") : handler(state.request);
    } catch (const std::exception& error) {
        return plainResponse(500, error.what());
    }
}

} // namespace

struct HttpServer::Callbacks {
    static void onConnection(void* self, MHD_Connection* connection, void** state,
                             MHD_ConnectionNotificationCode event) {
        if (event != MHD_CONNECTION_NOTIFY_STARTED) {
            delete static_cast<ConnectionState*>(*state);
            return;
        }
        auto& server = *static_cast<HttpServer*>(self);
        const auto number = ++server.connections_;
        *state = new ConnectionState{.number = number};
        if (auto* session = tlsSessionOf(connection)) {
            restrictTls(session, server.switches_, number);
        }
    }

    /// Only this callback sees the target before it is unescaped, and Digest hashes it as it was sent.
    static void* onRequestLine(void*, const char* target, MHD_Connection* connection) {
        auto& state = stateOf(connection);
        state = {.number = state.number,
                 .request = {.target = target, .connection = state.number, .kept = state.headRead}};
        return nullptr;
    }

    /// Called once for the head, once for each part of the body, and once at the end.
    static MHD_Result onRequest(void* self, MHD_Connection* connection, const char*, const char* method, const char*,
                                const char* part, std::size_t* partSize, void**) {
        auto& state = stateOf(connection);
        if (!state.headRead) {
            state.headRead = true;
            state.request.method = method;
            state.request.time = std::chrono::system_clock::now();
            const auto* client = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
            state.request.peer = endpointOf(*client->client_addr).authority();
            if (auto* session = tlsSessionOf(connection)) {
                state.request.tlsSuite = negotiatedSuite(session);
                state.request.tls = describeTls(session);
            }
            MHD_get_connection_values(connection, MHD_HEADER_KIND, collectHeader, &state.request.headers);
            return MHD_YES;
        }
        if (*partSize != 0) {
            state.tooLarge = state.tooLarge || state.request.body.size() + *partSize > maxRequestBody;
            if (!state.tooLarge) {
                state.request.body.append(part, *partSize);
            }
            *partSize = 0;
            return MHD_YES;
        }
        const auto& server = *static_cast<HttpServer*>(self);
        const std::chrono::milliseconds delay(std::min(server.switches_.number("delay", 50).value_or(0), maxDelayMs));
        return deliver(connection, answerSafely(server.handler_, state), delay) ? MHD_YES : MHD_NO;
    }
};

HttpServer::HttpServer(Endpoint endpoint, std::optional<TlsIdentity> tls, const Switches& switches, Handler handler)
    : endpoint_(std::move(endpoint)), tls_(std::move(tls)), switches_(switches), handler_(std::move(handler)) {
    // The handler sets Date, since the BSF has a clock of its own.
    unsigned flags =
        MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC | MHD_USE_SUPPRESS_DATE_NO_CLOCK;
    std::array<MHD_OptionItem, 3> tlsOptions{};
    if (tls_) {
        tls_->requireUsable();
        flags |= MHD_USE_TLS;
        tlsOptions[0] = {MHD_OPTION_HTTPS_MEM_CERT, 0, tls_->certificate.data()};
        tlsOptions[1] = {MHD_OPTION_HTTPS_MEM_KEY, 0, tls_->key.data()};
    }
    const int listener = listenOn(endpoint_);
    bound_ = boundEndpoint(listener);
    // clang-format off
    daemon_ = MHD_start_daemon(flags, 0, nullptr, nullptr, Callbacks::onRequest, this,
                               MHD_OPTION_ARRAY, tlsOptions.data(),
                               MHD_OPTION_LISTEN_SOCKET, listener,
                               MHD_OPTION_NOTIFY_CONNECTION, Callbacks::onConnection, this,
                               MHD_OPTION_URI_LOG_CALLBACK, Callbacks::onRequestLine, nullptr,
                               MHD_OPTION_CONNECTION_MEMORY_LIMIT, maxRequestHead,
                               MHD_OPTION_END);
    // clang-format on
    if (daemon_ == nullptr) {
        throw std::runtime_error("cannot start the HTTP server on " + endpoint_.authority());
    }
}

HttpServer::~HttpServer() {
    MHD_stop_daemon(daemon_);
}

std::string HttpServer::url() const {
    return (tls_ ? "https://" : "http://") + endpoint_.authority();
}

} // namespace xcapsim
