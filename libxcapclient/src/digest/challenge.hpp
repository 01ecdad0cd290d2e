#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

/// Reads the headers in which a server challenges and proves itself.
namespace xcapclient::digest {

/// A scheme with its parameters (RFC 9110 11).
struct Offer {
    struct Parameter {
        std::string name; ///< in lower case
        std::string value;
    };

    std::string scheme; ///< as written; empty for parameters that follow none, as in Authentication-Info
    std::vector<Parameter> parameters;

    /// The first of that name, which is given in lower case.
    [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;
};

/// Reads the values of all headers of one name. It forgives missing quotes and commas, and stops reading a header at
/// a quote that is never closed or at a control character.
std::vector<Offer> parseOffers(const std::vector<std::string_view>& headers);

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
    std::set<Qop> qops; ///< those offered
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
