#pragma once

#include "conformance/finding.hpp"
#include "net/network.hpp"

namespace xcapsim::conformance {

/// What a UE has been told, or can read from its card.
struct Setting {
    AuthMode auth = AuthMode::Gba;
    Subscriber subscriber;
    std::string xui; ///< the user's directory, where it was given
    std::string xcapRoot;
    std::string bsfUrl;
    const Switches* quirks = nullptr;
};

/// The findings on one request. Their texts do not depend on the request's number, so a repeated fault can be told.
class Remarks {
public:
    void fail(std::string_view check, std::string text, std::string_view requiredBy);
    void warn(std::string_view check, std::string text, std::string why);
    std::vector<Finding> take() { return std::move(findings_); }

private:
    std::vector<Finding> findings_;
};

/// A URL that the test system has handed out.
class HandedOut {
public:
    explicit HandedOut(std::string_view url);

    /// Whether HOST[:PORT] names this server: by its address, or by one of these names.
    bool isNamedBy(std::string_view authority, const std::vector<std::string>& names) const;
    const std::string& authority() const { return authority_; }
    const std::string& path() const { return path_; }

private:
    std::string authority_;
    std::string path_;
    std::string defaultPort_;
};

/// Whether User-Agent has this product, outside its comments (RFC 9110 10.1.5).
bool announces(const Request& request, std::string_view product);
/// Nothing where there are none, or the server has refused their syntax.
std::optional<DigestCredentials> readableCredentials(const Request& request);
/// The request and why it was refused, without a password.
std::string describeRefusal(const Exchange& exchange);
/// For what the server's own Digest takes, although the grammar does not.
void checkDigestSpelling(const Request& request, Remarks& remarks);

/// Judges requests to the BSF: TS 24.109 4.2, as the cases quote it.
class UbCheck {
public:
    explicit UbCheck(Setting setting) : setting_(std::move(setting)), bsf_(setting_.bsfUrl) {}

    std::vector<Finding> check(const Exchange& exchange);
    /// The UE may have been reset, and have lost its TMPI.
    void excuseTmpi() { tmpiHeld_ = false; }

private:
    std::vector<std::string> namesFor(const std::string& username) const;
    void checkOpening(const DigestCredentials& credentials, Remarks& remarks) const;
    void checkUsername(const std::string& username, const Response& response, Remarks& remarks);

    Setting setting_;
    HandedOut bsf_;
    bool bootstrapped_ = false;
    bool tmpiHeld_ = false;
};

/// Judges requests to the XCAP server: TS 24.109 5.2, TS 24.623 5.2.3 and RFC 4825.
class UaCheck {
public:
    explicit UaCheck(Setting setting) : setting_(std::move(setting)), root_(setting_.xcapRoot) {}

    std::vector<Finding> check(const Exchange& exchange);
    void useAuth(AuthMode mode) { setting_.auth = mode; }

private:
    bool isOwn(const std::string& identity) const;
    bool documentIsMoved() const;
    std::optional<std::string> userIn(const Request& request) const;
    void checkRefusal(const Exchange& exchange, Remarks& remarks) const;
    void checkProduct(const Request& request, Remarks& remarks) const;
    void checkAddress(const Exchange& exchange, Remarks& remarks) const;
    void checkIntendedIdentity(std::string_view value, Remarks& remarks) const;
    void checkCredentials(const Exchange& exchange, Remarks& remarks);

    Setting setting_;
    HandedOut root_;
    BoundedMap<std::uint32_t> counts_; ///< the last nc, by nonce
};

} // namespace xcapsim::conformance
