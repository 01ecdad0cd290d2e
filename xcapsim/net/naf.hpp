#pragma once

#include "net/bsf.hpp"

namespace xcapsim {

enum class AuthMode { Gba, Digest, None };

/// Guards the XCAP server with HTTP Digest: with a GBA key (TS 24.109 5.2), or with a password.
class Naf {
public:
    /// The caller is null where nobody is authenticated.
    using Resource = std::function<Response(const Request&, const Subscriber* caller)>;
    using NonceSource = std::function<std::string()>;

    Naf(AuthMode mode, const Hss& hss, std::string password, Bsf& bsf, Switches& switches,
        NonceSource nonces = randomNonce);

    /// Challenges the request, or passes it to the resource and signs the response.
    Response guard(const Request& request, const Resource& resource);
    void useAuth(AuthMode mode) { mode_ = mode; }

private:
    enum class Stale { No, Yes };

    static std::string randomNonce();

    /// Returns the password that the credentials prove. Throws an HttpError.
    std::string authenticate(const Request& request, const DigestCredentials& credentials);
    bool wasOffered(const Request& request, const DigestCredentials& credentials) const;
    const Subscriber* holderOf(const std::string& username) const;
    std::optional<std::string> passwordOf(const Request& request, const std::string& username);
    void useNonce(const Request& request, const DigestCredentials& credentials);
    void sign(Response& response, const Request& request, const DigestCredentials& credentials,
              const std::string& password);

    HttpError challenge(const Request& request, const std::string& reason, Stale stale = Stale::No);
    std::string issueNonce();
    std::string nafName(const Request& request) const;
    /// The realm that an answer must name, and the realm string of the challenge, which may list others too.
    std::string realm(const Request& request) const;
    std::string offeredRealms(const Request& request) const;
    std::vector<std::string> algorithms() const;
    std::string qopOptions() const;

    AuthMode mode_;
    const Hss& hss_;
    std::string password_;
    Bsf& bsf_;
    Switches& switches_;
    NonceSource nonces_;
    BoundedMap<std::uint32_t> nonceCounts_; ///< the highest nc seen, by nonce
};

} // namespace xcapsim
