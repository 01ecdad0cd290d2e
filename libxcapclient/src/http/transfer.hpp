#pragma once

#include "http/address_race.hpp"
#include "http/reply_reader.hpp"

#include <array>
#include <exception>

namespace xcapclient::http {

/// Whether the request may be sent again without knowing what became of it.
bool isRepeatable(const Request& request);

/// One request and its reply, on handles that outlive it. Its owner drives the multi handle.
class Transfer {
public:
    Transfer(CURL* easy, CURLM* multi, Path& path, const Request& request, const Authoriser& authorise,
             const Context& context);
    Transfer(const Transfer&) = delete;
    Transfer& operator=(const Transfer&) = delete;
    ~Transfer();

    void limitConnecting(std::optional<Context::Duration> limit) { connectingLimit_ = limit; }
    /// Follows each curl_multi_perform(). Returns how long the next one can wait.
    Context::Duration advance(const Finished& finished);
    [[nodiscard]] bool ended() const { return result_.has_value(); }
    /// Of a whole reply.
    [[nodiscard]] std::optional<int> status() const;
    [[nodiscard]] bool isUnansweredOnKeptConnection() const { return sent_ && !connecting_ && !reader_.hasBegun(); }
    /// Since the request went out.
    [[nodiscard]] std::chrono::steady_clock::duration age() const { return std::chrono::steady_clock::now() - sentAt_; }

    /// As Transport::exchange. A transfer that has not ended was cancelled, or has run out of time.
    Response finish();

private:
    void describe();
    void listen();
    [[nodiscard]] StringList headerList() const;
    Response conclude(CURLcode code);

    [[nodiscard]] Stage stage() const;
    /// Why libcurl could not finish. Names the server, the cause and what to try.
    [[nodiscard]] Error explain(CURLcode code) const;
    [[nodiscard]] Error explainAfterSending(CURLcode code, std::string_view detail) const;
    [[nodiscard]] Error unusableReply(std::string_view cause) const;

    void onConnecting();
    /// The connection stands. False if the request must not go out.
    bool onConnected(std::string_view address, int port);
    void onHeadSent(std::string_view bytes);

    /// Gives `step` the transfer at `self`, and keeps what it throws from passing through libcurl. False if it threw.
    template <typename Step>
    static bool guarded(void* self, Step step) noexcept;

    CURL* easy_;
    CURLM* multi_;
    const Peer& peer_;
    const Route& route_;
    const Request& request_;
    const Authoriser& authorise_;
    const Context& context_;

    StringList headers_;
    ReplyReader reader_;
    std::string sentHead_;
    std::array<char, CURL_ERROR_SIZE> detail_{};
    std::exception_ptr thrown_;
    std::optional<Context::Duration> connectingLimit_;
    std::optional<Context> connecting_; ///< from the first socket on, with the time that connecting may take
    bool sent_ = false;
    std::chrono::steady_clock::time_point sentAt_;
    std::optional<CURLcode> result_;
    AddressRace race_;
    Attachment attachment_;
};

} // namespace xcapclient::http
