#pragma once

#include "digest/challenge.hpp"

#include <cstdint>
#include <xcapclient/secret.hpp>

/// HTTP Digest (RFC 7616, RFC 3310), for Ub and Ua alike. Pure.
///
/// libcurl's own cannot serve GBA: its auth-int hashes an empty body, it ignores rspauth and nextnonce, and its
/// passwords cannot hold a zero byte, which RES can.
namespace xcapclient::digest {

struct Credentials {
    std::string username;
    Secret password; ///< any bytes
};

/// What a digest covers of a request.
struct Message {
    std::string_view method;
    std::string_view uri;
    std::string_view body;
};

/// One use of a nonce.
struct Use {
    Qop qop = Qop::None;
    std::uint32_t count = 1;
    std::string cnonce;
};

/// The answer to a challenge for one request, and the means to check the server's proof in the reply.
class Answer {
public:
    Answer(const Challenge& challenge, const Credentials& credentials, const Message& message, Use use);

    /// The value of the Authorization header.
    [[nodiscard]] const std::string& authorization() const { return authorization_; }

    /// Whether `info` has an rspauth that proves the password, for a reply with this body (RFC 7616 3.5). It should
    /// cover a compressed body as it was sent, `encoded`, but a proxy may have compressed it afterwards.
    [[nodiscard]] bool isProvenBy(const Info& info, std::string_view body,
                                  const std::optional<std::string>& encoded = {}) const;

private:
    [[nodiscard]] std::string compute(std::string_view method, std::string_view body, Qop qop) const;

    Hash hash_;
    std::string nonce_;
    std::string uri_;
    Use use_;
    Secret ha1_;
    std::string authorization_;
};

/// Credentials with an empty nonce and response, which only say who is calling (TS 24.109 4.2).
std::string introduction(std::string_view username, std::string_view realm, std::string_view uri);

/// The one function here that is not pure.
std::string randomCnonce();

} // namespace xcapclient::digest
