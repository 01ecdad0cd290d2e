#pragma once

#include "auth/choice.hpp"
#include "auth/session.hpp"
#include "gba/key_store.hpp"

namespace xcapclient::auth {

/// HTTP Digest to the XCAP server, with a password or with a GBA key (TS 24.109 5.2).
class DigestSession final : public Session {
public:
    using Connector = std::function<std::unique_ptr<http::Transport>(const http::Peer&, const http::Route&)>;

    DigestSession(Config config, std::optional<Card> card, const Connector& connect);

    http::Response send(const http::Request& request, const Context& context) override;
    [[nodiscard]] Scheme scheme() const { return scheme_; }

    /// From now on servers are reached this way. Keys and nonces stay.
    void reroute(const http::Route& route);
    /// A key from another BSF is dropped.
    void moveBsf(const http::Url& bsf);
    void limitNextRequests(const http::Limits& xcap, const http::Limits& bsf);
    /// The server has asked for GBA before. Where there is no key yet, the BSF is connected to while the next request
    /// is under way. It is sent nothing unless the server asks again.
    void expectBootstrap() { expectsBootstrap_ = true; }
    /// The next request carries no credentials, since somebody else may get it. Keys stay.
    void forgetChallenge() { standing_.reset(); }
    /// For when the bearer has gone: another may get the same interface and address.
    void disconnect();
    /// Forgets keys, nonces and connections.
    void startAfresh();

    /// What the XCAP server is told and called.
    [[nodiscard]] http::Peer xcapPeer() const;

private:
    /// The challenge that requests are answering, and how far its nonce has been used.
    struct Standing {
        Choice choice;
        digest::Use use;
    };

    /// What one request has been through.
    struct Progress {
        int challenges = 0;
        bool renewedKey = false;
    };

    http::Response attempt(const http::Request& request, const Context& context);
    digest::Credentials credentials(const http::Url& url, const http::Channel& channel, const Context& context);
    void accept(const http::Response& response, std::span<const digest::Answer> answers, const http::Url& url);
    void takeChallenge(const http::Response& response, const http::Url& url, Progress& progress,
                       const Context& context);
    void adopt(Choice choice);

    gba::KeyStore& keys();
    [[nodiscard]] const sim::Identity* identity() const { return card_ ? &card_->identity : nullptr; }

    Config config_;
    std::optional<Card> card_;
    std::unique_ptr<http::Transport> server_;
    std::unique_ptr<http::Transport> bsf_;
    std::optional<gba::KeyStore> keys_;
    std::optional<Standing> standing_;
    std::string origin_; ///< of the last request
    bool expectsBootstrap_ = false;
    Scheme scheme_ = Scheme::Unknown;
};

} // namespace xcapclient::auth
