#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace xcapclient::digest {

enum class Hash { Md5, Sha256, Sha512Truncated };
enum class Qop { None, Auth, AuthInt };

struct Algorithm {
    std::string token; ///< as the server spelt it; empty where it named none
    Hash hash = Hash::Md5;
    bool session = false; ///< "-sess"
    bool aka = false;     ///< "AKAv1-" (RFC 3310 3.1)
};

/// A Digest challenge that can be answered (RFC 7616 3.3).
struct Challenge {
    std::string realm;
    std::string nonce;
    std::optional<std::string> opaque;
    Algorithm algorithm;
    bool offersAuth = false;
    bool offersAuthInt = false;
    bool stale = false;

    /// `preferred` if it is offered, else what is.
    [[nodiscard]] Qop qop(Qop preferred) const;
};

struct Challenges {
    std::vector<Challenge> usable; ///< in the server's order, which is its preference
    std::string others;            ///< for messages: what else was offered, such as "Basic"
};

/// Reads every WWW-Authenticate header of a reply.
Challenges parseChallenges(const std::vector<std::string_view>& headers);

/// What a server says after it has accepted credentials (RFC 7616 3.5).
struct Info {
    std::optional<std::string> rspauth;
    std::optional<std::string> nextNonce;
    std::optional<Qop> qop;
};

/// Reads every Authentication-Info header of a reply.
Info parseInfo(const std::vector<std::string_view>& headers);

} // namespace xcapclient::digest
