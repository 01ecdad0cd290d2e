#include "http/transfer.hpp"
#include "http/transport.hpp"

#include <fmt/core.h>

namespace xcapclient::http {
namespace {

class CurlTransport final : public Transport {
public:
    CurlTransport(const Peer& peer, Route route) : peer_(peer), route_(std::move(route)) {}

    Response exchange(const Request& request, const Authoriser& authorise, const Context& context) override {
        if (easy_) {
            // Or libcurl counts dead connections over the handle's life, and gives up on each sixth. Cookies stay.
            curl_easy_reset(easy_.get());
        } else {
            easy_ = makeEasy();
        }
        setProtocol(easy_.get());
        setRoute(easy_.get());
        if (!multi_) {
            multi_.reset(curl_multi_init());
            if (!multi_) {
                throw Error(ErrorCode::Failed, "libcurl cannot start: out of memory or of file descriptors");
            }
        }
        return Transfer(easy_.get(), request, authorise, context).run(multi_.get(), peer_, route_);
    }

    void disconnect() override { multi_.reset(); }

private:
    EasyHandle makeEasy() const {
        static const auto started = curl_global_init(CURL_GLOBAL_DEFAULT);
        EasyHandle easy(started == CURLE_OK ? curl_easy_init() : nullptr);
        if (!easy) {
            throw Error(ErrorCode::Failed, "libcurl cannot start");
        }
        if (peer_.cookies) {
            setOption(easy.get(), CURLOPT_COOKIEFILE, ""); // in memory only
        }
        return easy;
    }

    void setProtocol(CURL* easy) const {
        const auto agent = fmt::format("xcapd/{}{}{}", XCAPCLIENT_VERSION, peer_.token.empty() ? "" : " ", peer_.token);
        setOption(easy, CURLOPT_USERAGENT, agent.c_str());
        setOption(easy, CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
        setOption(easy, CURLOPT_SSLVERSION, static_cast<long>(CURL_SSLVERSION_TLSv1_2));
        setOption(easy, CURLOPT_PATH_AS_IS, 1L);
        setOption(easy, CURLOPT_HTTP_CONTENT_DECODING, 0L); // rspauth covers the body as it was sent
        setOption(easy, CURLOPT_MAXFILESIZE_LARGE, static_cast<curl_off_t>(maxBodySize));
        setOption(easy, CURLOPT_NOSIGNAL, 1L);
        setOption(easy, CURLOPT_QUICK_EXIT, 1L); // or giving up would wait for a getaddrinfo() that hangs
    }

    void setRoute(CURL* easy) {
        if (!route_.dns.empty()) {
            throw Error(ErrorCode::InvalidArgs, "`dns` needs a build with c-ares; use `resolve` instead");
        }
        // Even when they are empty, these two keep libcurl from reading the environment's.
        setOption(easy, CURLOPT_PROXY, route_.proxy.c_str());
        setOption(easy, CURLOPT_NOPROXY, "");
        setOption(easy, CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
        if (!route_.interface.empty()) {
            setOption(easy, CURLOPT_INTERFACE, ("if!" + route_.interface).c_str());
        }
        if (!route_.caFile.empty()) {
            setOption(easy, CURLOPT_CAINFO, route_.caFile.c_str());
            curl_easy_setopt(easy, CURLOPT_CAPATH, nullptr); // not every TLS library has one
        }
        resolve_.reset();
        for (const auto& entry : route_.resolve) {
            append(resolve_, entry);
        }
        setOption(easy, CURLOPT_RESOLVE, resolve_.get());
    }

    Peer peer_;
    Route route_;
    StringList resolve_;
    EasyHandle easy_;   ///< holds the cookies and the TLS session
    MultiHandle multi_; ///< holds the connection
};

} // namespace

std::unique_ptr<Transport> makeTransport(const Peer& peer, const Route& route) {
    return std::make_unique<CurlTransport>(peer, route);
}

} // namespace xcapclient::http
