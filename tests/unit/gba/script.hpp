#pragma once

#include "digest/challenge.hpp"
#include "http/transport.hpp"
#include "sim/sim.hpp"

#include <array>
#include <deque>
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <openssl/evp.h>

/// A scripted network and card, for the subscriber of TS 35.207's test set 1. No Ks_NAF vector is published: the
/// derived values were computed with osmo-auc-gen, openssl and coreutils.
namespace xcapclient::gba::script {

inline const std::string impi = "001010123456789@ims.mnc001.mcc001.3gppnetwork.org";
inline const std::string bsfName = "bsf.mnc001.mcc001.pub.3gppnetwork.org";
inline const std::string nafName = "xcap.ims.mnc001.mcc001.pub.3gppnetwork.org";
inline const std::string nonce = "I1U8vpY3qJ0hiuZNrke/NVXzKLQ1d7m5Sp/6w1Tfr7M=";
inline const std::string otherNonce = "wA1gMQPc7lLER4EZSUIC6Dn5bNmAD68XXfWzGAfiWLA=";
inline const std::string btid = "I1U8vpY3qJ0hiuZNrke/NQ==@" + bsfName;
inline const std::string tmpi = "NdfNQvvGWK4SGbs7c17alrZHQXyhEcrW@tmpi.bsf.3gppnetwork.org";
inline const std::string nafPassword = "/RrI0J6XSoPYZOQPFY3bFzN5oTMW3nWn9lnTtKtN/6s=";
inline const std::string grantBody = "<BootstrappingInfo xmlns=\"uri:3gpp-gba\"><btid>" + btid +
                                     "</btid><lifetime>2030-01-01T00:00:00Z</lifetime></BootstrappingInfo>";

inline Secret secret(std::string_view hex) {
    return toSecret(fromHex(hex).value());
}

inline sim::Answer accepted() {
    return {sim::Answer::Outcome::Accepted, secret("a54211d5e3ba50bf"), secret("b40ba9a3c58b2a05bbf0d987b21bf8cb"),
            secret("f769bcd751044604127672711c6d3441")};
}

inline std::string md5(std::string_view content) {
    std::array<std::uint8_t, 16> value{};
    EVP_Digest(content.data(), content.size(), value.data(), nullptr, EVP_md5(), nullptr);
    return toHex(value);
}

/// A request as the server sees it.
struct Seen {
    http::Request request;
    std::string authorization;

    [[nodiscard]] std::string field(std::string_view name) const {
        const auto offers = digest::parseOffers({authorization});
        return std::string(offers.empty() ? "" : offers[0].find(name).value_or(""));
    }

    /// RFC 2617 3.2.2.1, written out again so that the client does not judge itself.
    [[nodiscard]] std::string digestOf(std::string_view password, std::string_view method,
                                       std::string_view body) const {
        const auto a2 =
            fmt::format("{}:{}{}", method, request.url.target, field("qop") == "auth" ? "" : ":" + md5(body));
        return md5(fmt::format("{}:{}:{}:{}:{}:{}",
                               md5(fmt::format("{}:{}:{}", field("username"), field("realm"), password)),
                               field("nonce"), field("nc"), field("cnonce"), field("qop"), md5(a2)));
    }

    [[nodiscard]] bool proves(std::string_view password) const {
        return field("response") == digestOf(password, http::name(request.method), request.body);
    }
};

using Reply = std::function<http::Response(const Seen&)>;

inline Reply reply(int status, std::vector<http::Header> headers = {}, std::string body = "") {
    return [response = http::Response{status, std::move(headers), std::move(body)}](const Seen&) { return response; };
}

inline Reply challenge(std::string_view realm, std::string_view value, std::string_view more = "qop=\"auth\"") {
    return reply(401, {{"WWW-Authenticate", fmt::format(R"(Digest realm="{}", nonce="{}", {})", realm, value, more)}});
}

inline Reply akaChallenge(std::string_view value = nonce) {
    return challenge(bsfName, value, R"(algorithm=AKAv1-MD5, qop="auth,auth-int", opaque="o")");
}

/// A 200 with rspauth, for a request that must prove `password`.
inline Reply proof(const std::string& password, const std::string& body, const std::vector<http::Header>& more = {}) {
    return [password, body, more](const Seen& seen) {
        EXPECT_TRUE(seen.proves(password)) << seen.authorization;
        http::Response response{200, more, body};
        response.headers.push_back({"Authentication-Info", "rspauth=\"" + seen.digestOf(password, "", body) + "\""});
        return response;
    };
}

inline Reply grant(const std::vector<http::Header>& more = {}, const std::string& body = grantBody) {
    return proof(std::string(accepted().res.reveal()), body, more);
}

struct Server final : http::Transport {
    http::Response exchange(const http::Request& request, const http::Authoriser& authorise, const Context&) override {
        seen.push_back({request, authorise ? authorise(channel) : ""});
        if (replies.empty()) {
            throw std::logic_error("a request too many: " + seen.back().authorization);
        }
        const auto next = replies.front();
        replies.pop_front();
        connected = true;
        return next(seen.back());
    }
    void disconnect() override { connected = false; }
    void reroute(const http::Route&) override {}

    std::deque<Reply> replies;
    std::vector<Seen> seen;
    http::Channel channel;
    bool connected = false;
};

struct Card final : sim::Sim {
    const sim::Identity& open(const Context&) override { return identity; }
    void reset() override {}
    [[nodiscard]] std::string place() const override { return "script"; }

    sim::Answer authenticate(const sim::Challenge& given, sim::SecurityContext security, const Context&) override {
        asked.push_back(security);
        last = given;
        if (answers.empty()) {
            return accepted();
        }
        auto next = answers.front();
        answers.pop_front();
        return next;
    }
    void storeBootstrap(ByteView, std::string_view id, std::string_view lifetime, const Context&) override {
        stored = fmt::format("{} {}", id, lifetime);
    }
    std::optional<Secret> deriveNafKey(ByteView id, std::string_view, const Context&) override {
        derived.emplace_back(asText(id));
        return lostKeys-- > 0 ? std::nullopt : std::optional(toSecret(fromBase64(nafPassword).value()));
    }

    sim::Identity identity{.imsi = "001010123456789"};
    std::deque<sim::Answer> answers; ///< after these, it accepts
    int lostKeys = 0;
    std::vector<sim::SecurityContext> asked;
    sim::Challenge last;
    std::string stored;
    std::vector<std::string> derived;
};

} // namespace xcapclient::gba::script
