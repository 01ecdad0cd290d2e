#include "http/delivery.hpp"
#include "http/early_connection.hpp"
#include "http/handles.hpp"
#include "http/path.hpp"
#include "http/transport.hpp"

#include <algorithm>
#include <utility>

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
        limits_ = std::exchange(nextLimits_, {});
        task_ = std::exchange(nextTask_, {});
        const auto limit =
            std::min(call.requestLimit().value_or(call.timeout()), limits_.whole.value_or(call.timeout()));
        const auto limited = call.within(limit);
        const auto& context = limit < call.timeout() ? limited : call;
        try {
            return attempt(request, authorise, context, needsBundle_);
        } catch (const FailedWithoutBundle&) {
            context.trace("http", "trying the system's bundle of authorities as well as its folder");
        }
        auto response = attempt(request, authorise, context, true);
        needsBundle_ = true;
        return response;
    }

    void limitNextRequest(const Limits& limits) override { nextLimits_ = limits; }

    SideTask connectEarly(const Url& url) override {
        disconnect();
        try {
            path_.isAsBefore(peer_, url); // notes the interface, so that the request sees a change
        } catch (const Error&) {
            return {};
        }
        if (path_.route().proxy.empty()) {
            early_.emplace(peer_, url, path_);
        }
        return [this] { return early_ && early_->advance(); };
    }

    void duringNextRequest(const SideTask& task) override { nextTask_ = task; }

    void disconnect() override {
        early_.reset();
        multi_.reset();
        supply_.reset();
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
        if (auto socket = early_ ? early_->take() : Descriptor()) {
            context.trace("http", "taking the connection that was made meanwhile");
            supply_.emplace(std::move(socket), path_.route().interface);
        }
        early_.reset();
        const auto addresses = path_.addressesFor(peer_, request.url, context);
        if (easy_) {
            // Or libcurl counts dead connections over the handle's life, and gives up on each sixth. Cookies stay.
            curl_easy_reset(easy_.get());
        } else {
            easy_ = makeEasy(peer_);
        }
        resolve_.reset();
        for (const auto& entry : addresses) {
            append(resolve_, entry);
        }
        const bool folderOnly = prepare(easy_.get(), withBundle);
        if (!multi_) {
            multi_ = makeMulti();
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
        first.limitConnecting(limits_.connecting);
        auto* supply = supply_ ? &*supply_ : nullptr;
        first.takeSocketsFrom(supply);
        std::optional<Transfer> second;
        const auto makeSecond = [&]() -> Transfer& {
            spare = makeEasy(peer_);
            prepare(spare.get(), withBundle);
            copyCookiesTo(spare.get());
            setOption(spare.get(), CURLOPT_FRESH_CONNECT, 1L);
            second.emplace(spare.get(), multi_.get(), path_.route(), request, authorise, context);
            second->takeSocketsFrom(supply);
            return *second;
        };
        // A server that has just been slow is not asked everything twice.
        const auto silence = wasJustUsed() ? std::max(usualSilence, 2 * lastWait_) : usualSilence;
        const Repeat repeat{silence, makeSecond, peer_.takesAnswersOnce};
        auto& answered =
            deliver(first, isRepeatable(request) ? std::optional(repeat) : std::nullopt, multi_.get(), task_, context);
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
        setUp(easy, peer_, path_.route(), resolve_.get());
        if (supply_) {
            setOption(easy, CURLOPT_INTERFACE, static_cast<const char*>(nullptr));
        }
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
    Limits limits_;
    Limits nextLimits_;
    SideTask task_;
    SideTask nextTask_;
    std::optional<EarlyConnection> early_;
    std::optional<SocketSupply> supply_; ///< for as long as the early connection may be in use
    bool needsBundle_ = false;
    BootClock::time_point lastReply_;
    Context::Duration lastWait_{};
    StringList resolve_;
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
