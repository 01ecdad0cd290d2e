#include "http/handles.hpp"

#include "http/path.hpp"
#include "http/reply_reader.hpp"

#include <fmt/format.h>

namespace xcapclient::http {
namespace {

void startLibcurl() {
    static const auto started = curl_global_init(CURL_GLOBAL_DEFAULT);
    if (started != CURLE_OK) {
        throw Error(ErrorCode::Failed, "libcurl cannot start");
    }
}

template <typename Handle>
Handle required(Handle handle) {
    if (!handle) {
        throw Error(ErrorCode::Failed, "libcurl cannot start: out of memory or of file descriptors");
    }
    return handle;
}

void setProtocol(CURL* easy, const Peer& peer, const Route& route) {
    const auto& product = route.userAgent;
    const auto agent = fmt::format("{}{}{}", product.empty() ? "xcapd/" XCAPCLIENT_VERSION : product,
                                   peer.token.empty() ? "" : " ", peer.token);
    setOption(easy, CURLOPT_USERAGENT, agent.c_str());
    setOption(easy, CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
    setOption(easy, CURLOPT_SSLVERSION, static_cast<long>(CURL_SSLVERSION_TLSv1_2));
    setOption(easy, CURLOPT_PATH_AS_IS, 1L);
    setOption(easy, CURLOPT_HTTP_CONTENT_DECODING, 0L); // rspauth covers the body as it was sent
    setOption(easy, CURLOPT_MAXFILESIZE_LARGE, static_cast<curl_off_t>(maxBodySize));
    setOption(easy, CURLOPT_NOSIGNAL, 1L);
    setOption(easy, CURLOPT_QUICK_EXIT, 1L); // or giving up would wait for a getaddrinfo() that hangs
}

void setRoute(CURL* easy, const Route& route) {
    if (route.onDemand) {
        // Such a bearer is released after 30 idle seconds, and no peer is told that its connections are dead.
        setOption(easy, CURLOPT_MAXAGE_CONN, 25L);
        setOption(easy, CURLOPT_CLOSESOCKETFUNCTION, &closeSocket);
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
}

} // namespace

EasyHandle makeEasy(const Peer& peer) {
    startLibcurl();
    auto easy = required(EasyHandle(curl_easy_init()));
    if (peer.cookies) {
        // An empty CURLOPT_COOKIEFILE would do, but libcurl 7.88 leaks it. This adds a comment to a jar in memory.
        setOption(easy.get(), CURLOPT_COOKIELIST, "#");
    }
    return easy;
}

MultiHandle makeMulti() {
    startLibcurl();
    return required(MultiHandle(curl_multi_init()));
}

void setUp(CURL* easy, const Peer& peer, const Route& route, curl_slist* addresses) {
    setProtocol(easy, peer, route);
    setRoute(easy, route);
    setOption(easy, CURLOPT_RESOLVE, addresses);
}

} // namespace xcapclient::http
