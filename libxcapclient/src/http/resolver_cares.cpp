#include "http/resolver.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <ares.h>
#include <array>
#include <fmt/format.h>
#include <memory>
#include <netdb.h>
#include <netinet/in.h>
#include <poll.h>

namespace xcapclient::http {
namespace {

/// c-ares takes brackets only before a port. From 1.24 it drops a link-local server unless "%INTERFACE" ends it;
/// before, it takes no zone, and the bound socket stands in for one.
std::string serverList(const Route& route) {
    int version = 0;
    ares_version(&version);
    auto servers = route.dns;
    for (auto& server : servers) {
        auto interface = route.interface;
        if (const auto zone = server.find('%'); zone != std::string::npos) {
            interface = server.substr(zone + 1, server.find(']') - zone - 1);
            server.erase(zone, interface.size() + 1);
        }
        if (server.ends_with(']')) {
            server = server.substr(1, server.size() - 2);
        }
        const auto address = std::string_view(server).substr(server.starts_with('[') ? 1 : 0);
        if (version >= 0x011800 && !interface.empty() && text::startsWithIgnoringCase(address, "fe80:")) {
            server += '%' + interface;
        }
    }
    return text::join(servers, ",");
}

std::string spelt(const ares_addrinfo_node& node) {
    std::array<char, INET6_ADDRSTRLEN> buffer{};
    getnameinfo(node.ai_addr, node.ai_addrlen, buffer.data(), buffer.size(), nullptr, 0, NI_NUMERICHOST);
    return node.ai_family == AF_INET ? buffer.data() : fmt::format("[{}]", buffer.data());
}

/// One name, on a channel of its own, so that nothing stays open between calls.
class Query {
public:
    Query(const std::string& host, const Route& route) : route_(route) {
        [[maybe_unused]] static const int started = ares_library_init(ARES_LIB_INIT_ALL);
        ares_options options{};
        std::string dnsOnly = "b";
        options.lookups = dnsOnly.data();
        options.timeout = 2000; // milliseconds, doubled with each round: a bearer may have to wake the radio
        options.tries = 3;
        options.sock_state_cb = onSocketState;
        options.sock_state_cb_data = this;
        ares_channel channel = nullptr;
        check(ares_init_options(&channel, &options,
                                ARES_OPT_LOOKUPS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES | ARES_OPT_SOCK_STATE_CB));
        channel_.reset(channel);
        check(ares_set_servers_ports_csv(channel, serverList(route).c_str()));
        // Not ares_set_local_dev(), which goes on unbound where it fails.
        ares_set_socket_configure_callback(channel, bindToInterface, this);

        // Sorting would judge by the routes of other interfaces.
        const ares_addrinfo_hints hints{.ai_flags = ARES_AI_NOSORT, .ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
        const auto absolute = host.ends_with('.') ? host : host + '.'; // keeps the system's search list out
        ares_getaddrinfo(channel_.get(), absolute.c_str(), nullptr, &hints, onResult, this);
    }

    Addresses await(const Context& context) {
        while (!status_) {
            if (context.expired()) {
                throw Error(ErrorCode::Timeout, fmt::format("the time ran out while asking {}", servers()));
            }
            advance(context);
        }
        return addresses();
    }

    std::optional<Addresses> poll() {
        if (auto ready = sockets_; !status_ && ::poll(ready.data(), ready.size(), 0) > 0) {
            process(ready);
        }
        return status_ ? std::optional(addresses()) : std::nullopt;
    }

private:
    [[nodiscard]] Addresses addresses() const {
        check(*status_ == ARES_SUCCESS && result_->nodes == nullptr ? ARES_ENODATA : *status_);
        Addresses addresses{{}, std::chrono::seconds::max()};
        for (const auto* node = result_->nodes; node != nullptr; node = node->ai_next) {
            addresses.list.push_back(spelt(*node));
            addresses.lifetime = std::min(addresses.lifetime, std::chrono::seconds(node->ai_ttl));
        }
        return addresses;
    }

    [[nodiscard]] std::string servers() const { return "the name server at " + text::join(route_.dns, " or "); }

    void check(int status) const {
        if (status == ARES_ENOTFOUND || status == ARES_ENODATA) {
            throw Error(ErrorCode::Unreachable, fmt::format("{} does not know it", servers()));
        }
        if (status != ARES_SUCCESS) {
            throw Error(ErrorCode::Unreachable, fmt::format("asking {} failed ({})", servers(), ares_strerror(status)));
        }
    }

    void advance(const Context& context) {
        timeval most{1, 0};
        timeval next{};
        const auto* wait = ares_timeout(channel_.get(), &most, &next);
        auto ready = sockets_;
        if (!context.within(Context::Duration(wait->tv_sec * 1000 + wait->tv_usec / 1000 + 1)).poll(ready)) {
            ares_process_fd(channel_.get(), ARES_SOCKET_BAD, ARES_SOCKET_BAD);
        }
        process(ready);
    }

    void process(const std::vector<pollfd>& ready) {
        for (const auto& each : ready) {
            if (each.revents != 0) {
                ares_process_fd(channel_.get(), (each.revents & ~POLLOUT) != 0 ? each.fd : ARES_SOCKET_BAD,
                                (each.revents & POLLOUT) != 0 ? each.fd : ARES_SOCKET_BAD);
            }
        }
    }

    static int bindToInterface(ares_socket_t socket, int /*type*/, void* self) {
        const auto& name = static_cast<Query*>(self)->route_.interface;
        return name.empty()
                   ? 0
                   : setsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, name.c_str(), static_cast<socklen_t>(name.size()));
    }

    static void onSocketState(void* self, ares_socket_t socket, int readable, int writable) noexcept {
        auto& sockets = static_cast<Query*>(self)->sockets_;
        std::erase_if(sockets, [socket](const pollfd& each) { return each.fd == socket; });
        if (readable != 0 || writable != 0) {
            sockets.push_back(
                {socket, static_cast<short>((readable != 0 ? POLLIN : 0) | (writable != 0 ? POLLOUT : 0)), 0});
        }
    }

    static void onResult(void* self, int status, int /*timeouts*/, ares_addrinfo* result) {
        static_cast<Query*>(self)->status_ = status;
        static_cast<Query*>(self)->result_.reset(result);
    }

    const Route& route_;
    std::vector<pollfd> sockets_;
    std::optional<int> status_;
    std::unique_ptr<ares_addrinfo, decltype(&ares_freeaddrinfo)> result_{nullptr, ares_freeaddrinfo};
    /// Last, since destroying it calls back into the others.
    std::unique_ptr<ares_channeldata, decltype(&ares_destroy)> channel_{nullptr, ares_destroy};
};

} // namespace

bool hasOwnResolver() {
    return true;
}

Addresses lookUp(const std::string& host, const Route& route, const Context& context) {
    return Query(host, route).await(context);
}

PendingLookUp startLookUp(const std::string& host, const Route& route) {
    return [query = std::make_shared<Query>(host, route)] { return query->poll(); };
}

} // namespace xcapclient::http
