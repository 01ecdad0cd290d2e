#include "http/delivery.hpp"
#include "http/path.hpp"
#include "http/transport.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapclient::http {
namespace {

/// How long a read on a kept connection may go unanswered before it is sent on a new one as well.
constexpr Context::Duration usualSilence{2000};
/// A connection that has been idle for longer is one of an earlier call, which a NAT may have forgotten.
constexpr std::chrono::seconds briefIdleness{10};

/// A handshake failed while only the system's folder of authorities was in use. Nothing was sent.
class FailedWithoutBundle : public Error {
public:
    using Error::Error;
};

class CurlTransport final : public Transport {
public:
    CurlTransport(const Peer& peer, Route route) : peer_(peer), path_(std::move(route)) {}

    Response exchange(const Request& request, const Authoriser& authorise, const Context& call) override {
        const auto limited = call.requestLimit() ? std::optional(call.within(*call.requestLimit())) : std::nullopt;
        const auto& context = limited ? *limited : call;
        try {
            return attempt(request, authorise, context, needsBundle_);
        } catch (const FailedWithoutBundle&) {
            context.trace("http", "trying the system's bundle of authorities as well as its folder");
        }
        auto response = attempt(request, authorise, context, true);
        needsBundle_ = true;
        return response;
    }

    void disconnect() override {
        multi_.reset();
        path_.forgetAddresses();
    }

    void reroute(const Route& route) override {
        if (route != path_.route()) {
            disconnect();
            path_ = Path(route);
        }
    }

private:
    Response attempt(const Request& request, const Authoriser& authorise, const Context& context, bool withBundle) {
        if (!path_.isAsBefore(peer_, request.url)) {
            disconnect();
        }
        if (!isRepeatable(request) && !wasJustUsed()) {
            multi_.reset(); // it has only one try
        }
        const auto addresses = path_.addressesFor(peer_, request.url, context);
        if (easy_) {
            // Or libcurl counts dead connections over the handle's life, and gives up on each sixth. Cookies stay.
            curl_easy_reset(easy_.get());
        } else {
            easy_ = makeEasy();
        }
        resolve_.reset();
        for (const auto& entry : addresses) {
            append(resolve_, entry);
        }
        const bool folderOnly = prepare(easy_.get(), withBundle);
        if (!multi_) {
            multi_.reset(curl_multi_init());
            if (!multi_) {
                throw Error(ErrorCode::Failed, "libcurl cannot start: out of memory or of file descriptors");
            }
        }
        try {
            auto response = transfer(request, authorise, context, withBundle);
            path_.connectedFrom(localAddress());
            return response;
        } catch (const Error& error) {
            path_.forgetAddresses(); // the server may have moved
            const bool sent = dynamic_cast<const NoReply*>(&error) != nullptr;
            if (folderOnly && !sent && error.code() == ErrorCode::Unreachable && handshakeFailed()) {
                throw FailedWithoutBundle(error.code(), error.what());
            }
            throw;
        }
    }

    Response transfer(const Request& request, const Authoriser& authorise, const Context& context, bool withBundle) {
        EasyHandle spare;
        Transfer first(easy_.get(), multi_.get(), path_.route(), request, authorise, context);
        std::optional<Transfer> second;
        const auto makeSecond = [&]() -> Transfer& {
            spare = makeEasy();
            prepare(spare.get(), withBundle);
            copyCookiesTo(spare.get());
            setOption(spare.get(), CURLOPT_FRESH_CONNECT, 1L);
            return second.emplace(spare.get(), multi_.get(), path_.route(), request, authorise, context);
        };
        // A server that has just been slow is not asked everything twice.
        const auto silence = wasJustUsed() ? std::max(usualSilence, 2 * lastWait_) : usualSilence;
        const Repeat repeat{silence, makeSecond, peer_.takesAnswersOnce};
        auto& answered =
            deliver(first, isRepeatable(request) ? std::optional(repeat) : std::nullopt, multi_.get(), context);
        if (&answered != &first) {
            easy_.swap(spare);
        }
        auto response = answered.finish(peer_);
        lastWait_ = std::chrono::ceil<Context::Duration>(answered.age());
        lastReply_ = BootClock::now();
        return response;
    }

    [[nodiscard]] bool wasJustUsed() const { return BootClock::now() - lastReply_ < briefIdleness; }

    /// True where only the system's folder of authorities is trusted.
    bool prepare(CURL* easy, bool withBundle) const {
        setProtocol(easy);
        setRoute(easy, path_.route());
        return !withBundle && path_.route().caFile.empty() && leaveBundleOut(easy);
    }

    void copyCookiesTo(CURL* easy) const {
        curl_slist* head = nullptr;
        curl_easy_getinfo(easy_.get(), CURLINFO_COOKIELIST, &head);
        const StringList cookies(head);
        for (const auto* cookie = head; cookie != nullptr; cookie = cookie->next) {
            setOption(easy, CURLOPT_COOKIELIST, cookie->data);
        }
    }

    /// For any cause, since libcurl does not report an unreadable file in the folder as a failed verification.
    [[nodiscard]] bool handshakeFailed() const {
        long result = 0;
        curl_easy_getinfo(easy_.get(), CURLINFO_SSL_VERIFYRESULT, &result);
        return result != 0;
    }

    [[nodiscard]] std::string localAddress() const {
        const char* address = nullptr;
        curl_easy_getinfo(easy_.get(), CURLINFO_LOCAL_IP, &address);
        return address != nullptr ? address : "";
    }

    EasyHandle makeEasy() const {
        static const auto started = curl_global_init(CURL_GLOBAL_DEFAULT);
        EasyHandle easy(started == CURLE_OK ? curl_easy_init() : nullptr);
        if (!easy) {
            throw Error(ErrorCode::Failed, "libcurl cannot start");
        }
        if (peer_.cookies) {
            // An empty CURLOPT_COOKIEFILE would do, but libcurl 7.88 leaks it. This adds a comment to a jar in memory.
            setOption(easy.get(), CURLOPT_COOKIELIST, "#");
        }
        return easy;
    }

    void setProtocol(CURL* easy) const {
        const auto& product = path_.route().userAgent;
        const auto agent = fmt::format("{}{}{}", product.empty() ? "xcapd/" XCAPCLIENT_VERSION : product,
                                       peer_.token.empty() ? "" : " ", peer_.token);
        setOption(easy, CURLOPT_USERAGENT, agent.c_str());
        setOption(easy, CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
        setOption(easy, CURLOPT_SSLVERSION, static_cast<long>(CURL_SSLVERSION_TLSv1_2));
        setOption(easy, CURLOPT_PATH_AS_IS, 1L);
        setOption(easy, CURLOPT_HTTP_CONTENT_DECODING, 0L); // rspauth covers the body as it was sent
        setOption(easy, CURLOPT_MAXFILESIZE_LARGE, static_cast<curl_off_t>(maxBodySize));
        setOption(easy, CURLOPT_NOSIGNAL, 1L);
        setOption(easy, CURLOPT_QUICK_EXIT, 1L); // or giving up would wait for a getaddrinfo() that hangs
    }

    void setRoute(CURL* easy, const Route& route) const {
        if (route.onDemand) {
            // Such a bearer is released after 30 idle seconds, and no peer is told that its connections are dead.
            setOption(easy, CURLOPT_MAXAGE_CONN, 25L);
        }
        // Even when they are empty, these two keep libcurl from reading the environment's.
        setOption(easy, CURLOPT_PROXY, route.proxy.c_str());
        setOption(easy, CURLOPT_NOPROXY, "");
        setOption(easy, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
        if (!route.interface.empty()) {
            setOption(easy, CURLOPT_INTERFACE, ("if!" + route.interface).c_str());
        }
        if (!route.caFile.empty()) {
            setOption(easy, CURLOPT_CAINFO, route.caFile.c_str());
            curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr); // not every TLS library has one
        }
        setOption(easy, CURLOPT_RESOLVE, resolve_.get());
    }

    /// libcurl parses the system's whole bundle for each connection, and keeps a megabyte of it. From the system's
    /// folder, OpenSSL reads only the authority that it needs. So the bundle waits until the folder has failed.
    /// False where libcurl knows no such folder.
    static bool leaveBundleOut(CURL* easy) {
        const char* folder = nullptr;
        curl_easy_getinfo(easy, CURLINFO_CAPATH, &folder);
        if (folder == nullptr) {
            return false;
        }
        setOption(easy, CURLOPT_CAINFO, static_cast<const char*>(nullptr));
        return true;
    }

    Peer peer_;
    Path path_;
    bool needsBundle_ = false;
    BootClock::time_point lastReply_;
    Context::Duration lastWait_{};
    StringList resolve_;
    EasyHandle easy_;   ///< holds the cookies and the TLS session
    MultiHandle multi_; ///< holds the connection
};

} // namespace

std::unique_ptr<Transport> makeTransport(const Peer& peer, const Route& route) {
    return std::make_unique<CurlTransport>(peer, route);
}

} // namespace xcapclient::http
