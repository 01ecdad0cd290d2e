#pragma once

#include "http/curl.hpp"
#include "http/failure.hpp"
#include "http/reply_reader.hpp"

#include <array>
#include <exception>

namespace xcapclient::http {

/// One request and its reply, on handles that outlive it.
class Transfer {
public:
    Transfer(CURL* easy, const Request& request, const Authoriser& authorise, const Context& context);
    Transfer(const Transfer&) = delete;
    Transfer& operator=(const Transfer&) = delete;
    ~Transfer();

    /// As Transport::exchange.
    Response run(CURLM* multi, const Peer& peer, const Route& route);

private:
    void describe(const Route& route);
    void listen();
    CURLcode perform(CURLM* multi);
    Response conclude(CURLcode code, const Peer& peer, const Route& route);
    [[nodiscard]] Failure failure(CURLcode code) const;

    /// The connection stands. False if the request must not go out.
    bool onConnected(std::string_view address, int port);
    void onHeadSent(std::string_view bytes);

    /// Keeps what `step` throws from passing through libcurl. False if it threw.
    template <typename Step>
    bool guarded(Step step) noexcept;

    CURL* easy_;
    const Request& request_;
    const Authoriser& authorise_;
    const Context& context_;

    StringList headers_;
    ReplyReader reader_;
    std::string sentHead_;
    std::array<char, CURL_ERROR_SIZE> detail_{};
    std::exception_ptr thrown_;
    bool connecting_ = false;
    bool sent_ = false;
};

} // namespace xcapclient::http
