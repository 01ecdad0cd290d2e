#include "http/transfer.hpp"
#include "http/transport.hpp"

#include <algorithm>
#include <array>
#include <fcntl.h>
#include <net/if.h>
#include <poll.h>
#include <sys/socket.h>
#include <utility>

namespace xcapclient::http {
namespace {

/// How long a read on a kept connection may go unanswered before it is sent on a new one as well.
constexpr Context::Duration usualSilence{2000};
/// A connection that has been idle for longer is one of an earlier call, which a NAT may have forgotten.
constexpr std::chrono::seconds briefIdleness{10};
constexpr Context::Duration sideTaskInterval{10};

/// Before Linux 5.7 that takes a privilege. Without it libcurl binds to an address, which Path::openSocket() does not.
bool isBoundToDevice(int socket) {
    std::array<char, IFNAMSIZ> name{};
    socklen_t size = name.size();
    return ::getsockopt(socket, SOL_SOCKET, SO_BINDTODEVICE, name.data(), &size) == 0 && size != 0;
}

/// Looks a server up and makes a TCP connection to it while the thread waits for something else. It never waits,
/// sends nothing on the connection, and reports no failure: the request then connects as usual, and reports its own.
class EarlyConnection {
public:
    /// `path` outlives this object, and learns the addresses.
    EarlyConnection(Url url, Path& path) : url_(std::move(url)), path_(path) { advance(); }

    /// Does what can be done now. False once nothing is left to do.
    bool advance() {
        try {
            if (!ended_ && !easy_ && hasAddresses()) {
                connect();
            }
            ended_ = ended_ || (easy_ && !performAll(multi_.get()).empty());
        } catch (const Error&) {
            ended_ = true;
        }
        return !ended_;
    }

    /// The socket, if it is connected by now and the server has not hung up.
    Descriptor take() {
        if (advance() || !attachment_) {
            return Descriptor();
        }
        const auto socket = infoOf<curl_socket_t>(easy_.get(), CURLINFO_ACTIVESOCKET);
        pollfd hungUp{socket, POLLIN, 0};
        const bool usable = socket != CURL_SOCKET_BAD && ::poll(&hungUp, 1, 0) == 0 &&
                            (path_.route().interface.empty() || isBoundToDevice(socket));
        return Descriptor(usable ? ::fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1);
    }

private:
    bool hasAddresses() {
        if (!path_.mustLookUp(url_.host, url_.port)) {
            return true;
        }
        if (!lookup_) {
            lookup_ = startLookUp(url_.host, path_.route());
        }
        const auto found = lookup_();
        if (found) {
            path_.learn(url_.host, *found);
        }
        return found.has_value();
    }

    void connect() {
        addresses_ = path_.addressesFor(url_, Context(Context::Duration::zero()));
        multi_.reset(newHandle(curl_multi_init));
        easy_ = path_.makeEasy();
        path_.setUp(easy_.get(), addresses_);
        // Without TLS, whose handshake belongs to the handle that sends the request.
        setOption(easy_.get(), CURLOPT_URL, Url{.host = url_.host, .port = url_.port}.origin().c_str());
        setOption(easy_.get(), CURLOPT_PORT, static_cast<long>(url_.port));
        setOption(easy_.get(), CURLOPT_CONNECT_ONLY, 1L);
        attachment_ = attach(multi_.get(), easy_.get());
    }

    Url url_;
    Path& path_;
    PendingLookUp lookup_;
    StringList addresses_;
    MultiHandle multi_;
    EasyHandle easy_;
    Attachment attachment_; ///< libcurl closes such a connection when it is detached
    bool ended_ = false;
};

class CurlTransport final : public Transport {
public:
    CurlTransport(const Peer& peer, Route route) : path_(peer, std::move(route)) {}

    Response exchange(const Request& request, const Authoriser& authorise, const Context& call) override {
        limits_ = std::exchange(nextLimits_, {});
        task_ = std::exchange(nextTask_, {});
        const auto limit =
            std::min(call.requestLimit().value_or(call.timeout()), limits_.whole.value_or(call.timeout()));
        const auto limited = call.within(limit);
        const auto& context = limit < call.timeout() ? limited : call;
        if (auto response = attempt(request, authorise, context, needsBundle_)) {
            return std::move(*response);
        }
        context.trace("http", "trying the system's bundle of authorities as well as its folder");
        auto response = attempt(request, authorise, context, true).value();
        needsBundle_ = true;
        return response;
    }

    void limitNextRequest(const Limits& limits) override { nextLimits_ = limits; }

    SideTask connectEarly(const Url& url) override {
        disconnect();
        try {
            path_.isAsBefore(url); // notes the interface, so that the request sees a change
        } catch (const Error&) {
            return {};
        }
        if (path_.route().proxy.empty()) {
            early_.emplace(url, path_);
        }
        return [this] { return early_ && early_->advance(); };
    }

    void duringNextRequest(const SideTask& task) override { nextTask_ = task; }

    void disconnect() override {
        early_.reset();
        multi_.reset();
        path_.withdrawSocket();
        path_.forgetAddresses();
    }

    void reroute(const Route& route) override {
        if (route != path_.route()) {
            disconnect();
            path_ = Path(path_.peer(), route);
        }
    }

private:
    /// No value where a handshake has failed while only the system's folder of authorities was in use.
    std::optional<Response> attempt(const Request& request, const Authoriser& authorise, const Context& context,
                                    bool withBundle) {
        if (!path_.isAsBefore(request.url)) {
            disconnect();
        }
        if (!isRepeatable(request) && !wasJustUsed()) {
            multi_.reset(); // it has only one try
        }
        if (auto socket = early_ ? early_->take() : Descriptor()) {
            context.trace("http", "taking the connection that was made meanwhile");
            path_.offerSocket(std::move(socket));
        }
        early_.reset();
        addresses_ = path_.addressesFor(request.url, context);
        if (easy_) {
            // Or libcurl counts dead connections over the handle's life, and gives up on each sixth. Cookies stay.
            curl_easy_reset(easy_.get());
        } else {
            easy_ = path_.makeEasy();
        }
        const bool folderOnly = prepare(easy_.get(), withBundle);
        if (!multi_) {
            multi_.reset(newHandle(curl_multi_init));
        }
        try {
            auto response = transfer(request, authorise, context, withBundle);
            path_.connectedFrom(infoOf<const char*>(easy_.get(), CURLINFO_LOCAL_IP));
            return response;
        } catch (const Error& error) {
            path_.forgetAddresses(); // the server may have moved
            const bool sent = dynamic_cast<const NoReply*>(&error) != nullptr;
            // For any cause, since libcurl does not report an unreadable file in the folder as a failed verification.
            const bool handshakeFailed = infoOf<long>(easy_.get(), CURLINFO_SSL_VERIFYRESULT) != 0;
            if (folderOnly && !sent && error.code() == ErrorCode::Unreachable && handshakeFailed) {
                return std::nullopt;
            }
            throw;
        }
    }

    /// A NAT may have forgotten a kept connection without a word, which cannot be told from a slow server. So after
    /// some silence a read is sent on a new connection as well, and the one that is answered first counts.
    Response transfer(const Request& request, const Authoriser& authorise, const Context& context, bool withBundle) {
        EasyHandle spare;
        Transfer first(easy_.get(), multi_.get(), path_, request, authorise, context);
        first.limitConnecting(limits_.connecting);
        std::optional<Transfer> second;
        // A server that has just been slow is not asked everything twice.
        const auto silence = context.within(wasJustUsed() ? std::max(usualSilence, 2 * lastWait_) : usualSilence);
        const auto lastWord = context.within(context.remaining() / 2);
        while (!context.stop().stop_requested() && !context.expired()) {
            const auto finished = performAll(multi_.get());
            auto wait = std::min(context.remaining(), first.advance(finished));
            if (second) {
                wait = std::min(wait, second->advance(finished));
            }
            if (first.status() || (first.ended() && (!second || (second->ended() && !second->status())))) {
                break;
            }
            if (second && second->status()) {
                // Such a refusal may only mean that the first has arrived.
                const bool mayBeReplay = path_.peer().takesAnswersOnce && second->status() == 401;
                if (!mayBeReplay || first.ended() || lastWord.expired()) {
                    easy_.swap(spare);
                    return finish(*second);
                }
                wait = std::min(wait, lastWord.remaining());
            }
            if (!second && isRepeatable(request) && first.isUnansweredOnKeptConnection()) {
                if (silence.expired()) {
                    context.trace("http", "no reply on the kept connection: asking on a new one as well");
                    spare = makeSpare(withBundle);
                    second.emplace(spare.get(), multi_.get(), path_, request, authorise, context);
                }
                wait = std::min(wait, silence.remaining());
            }
            if (task_ && task_()) {
                wait = std::min(wait, sideTaskInterval);
            } else {
                task_ = nullptr;
            }
            awaitActivity(multi_.get(), wait, context);
        }
        return finish(first);
    }

    Response finish(Transfer& answered) {
        auto response = answered.finish();
        lastWait_ = std::chrono::ceil<Context::Duration>(answered.age());
        lastReply_ = BootClock::now();
        return response;
    }

    [[nodiscard]] bool wasJustUsed() const { return BootClock::now() - lastReply_ < briefIdleness; }

    /// libcurl parses the system's whole bundle for each connection, and keeps a megabyte of it. From the system's
    /// folder, OpenSSL reads only the authority that it needs. So the bundle waits until the folder has failed.
    /// True where only that folder is trusted.
    bool prepare(CURL* easy, bool withBundle) const {
        path_.setUp(easy, addresses_);
        if (withBundle || !path_.route().caFile.empty() || infoOf<const char*>(easy, CURLINFO_CAPATH) == nullptr) {
            return false;
        }
        setOption(easy, CURLOPT_CAINFO, nullptr);
        return true;
    }

    /// A handle with the same cookies, which makes a connection of its own.
    [[nodiscard]] EasyHandle makeSpare(bool withBundle) const {
        auto spare = path_.makeEasy();
        prepare(spare.get(), withBundle);
        const StringList cookies(infoOf<curl_slist*>(easy_.get(), CURLINFO_COOKIELIST));
        for (const auto* cookie = cookies.get(); cookie != nullptr; cookie = cookie->next) {
            setOption(spare.get(), CURLOPT_COOKIELIST, cookie->data);
        }
        setOption(spare.get(), CURLOPT_FRESH_CONNECT, 1L);
        return spare;
    }

    Path path_;
    Limits limits_;
    Limits nextLimits_;
    SideTask task_;
    SideTask nextTask_;
    std::optional<EarlyConnection> early_;
    bool needsBundle_ = false;
    BootClock::time_point lastReply_;
    Context::Duration lastWait_{};
    StringList addresses_;
    EasyHandle easy_;   ///< holds the cookies and the TLS session
    MultiHandle multi_; ///< holds the connection
};

} // namespace

std::string libraryVersions() {
    const auto* curl = curl_version_info(CURLVERSION_NOW);
    return std::string("libcurl/") + curl->version + " " + (curl->ssl_version != nullptr ? curl->ssl_version : "");
}

std::unique_ptr<Transport> makeTransport(const Peer& peer, const Route& route) {
    return std::make_unique<CurlTransport>(peer, route);
}

} // namespace xcapclient::http
