#pragma once

#include "net/http_message.hpp"

#include <map>

namespace xcapsim {

/// The Authorization header of HTTP Digest (RFC 7616 3.4), as a server checks it. It is written here because
/// libmicrohttpd's knows neither auth-int nor rspauth, nor a password that holds a zero byte.
class DigestCredentials {
public:
    /// Nothing for another scheme. Refuses bad syntax with 400.
    static std::optional<DigestCredentials> parse(std::string_view header);
    static std::optional<DigestCredentials> of(const Request& request);

    bool has(const std::string& name) const { return parameters_.contains(name); }
    /// Empty where the parameter is missing. Names are in lower case.
    std::string get(const std::string& name) const;
    std::string algorithm() const { return has("algorithm") ? get("algorithm") : "MD5"; }
    std::uint32_t nonceCount() const;

    /// Refuses with 400 where a parameter is missing or misshapen, or `uri` is not the request's (RFC 7616 3.4.6).
    void requireComplete(const Request& request) const;
    /// The request-digest (RFC 7616 3.4.1). With an empty method and the response's body it is rspauth.
    std::string digest(std::string_view password, std::string_view method, std::string_view body) const;
    bool proves(std::string_view password, const Request& request) const;
    /// The value of Authentication-Info (RFC 7616 3.5).
    std::string authenticationInfo(std::string_view password, std::string_view responseBody) const;

private:
    std::map<std::string, std::string> parameters_;
};

/// A quoted-string of RFC 9110 5.6.4.
std::string quotedString(std::string_view text);

} // namespace xcapsim
