#pragma once

#include "http/message.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <xcapclient/error.hpp>
#include <xcapclient/secret.hpp>

namespace xcapclient::xcap {

/// What an XCAP server answered.
struct Reply {
    int status = 0;
    std::optional<std::string> etag;
    std::string body;
    std::string charset;
    std::optional<std::chrono::seconds> retryAfter;
    std::chrono::sys_seconds date{}; ///< by the server's clock, where it tells the time

    /// From an error body (RFC 4825 11): the element's name, or that of the extension in it, and its `phrase`.
    std::string condition;
    std::string phrase;

    /// These show who has answered.
    std::string type; ///< the Content-Type
    std::vector<std::string> challenges;
    http::Credentials credentials = http::Credentials::None;

    static Reply from(http::Response response);

    [[nodiscard]] bool ok() const { return status >= 200 && status < 300; }
    /// The server, or a gateway before it, is out of service for now.
    [[nodiscard]] bool unavailable() const;
    [[nodiscard]] bool isPasswordFault() const;
    /// Of such a fault, in answer to a request that `carried` a password or did not.
    [[nodiscard]] Reason passwordReason(bool carried) const;

    /// What a captive portal or a web server answers with.
    [[nodiscard]] bool isWebPage() const;

    /// Masks a password that the server has quoted back.
    void conceal(const Secret& password);

    /// Such as `409 constraint-failure: "Target not allowed"`.
    [[nodiscard]] std::string describe() const;
};

/// A weak or unquoted ETag as a strict server compares it (RFC 9110 13.1.1).
std::string strongSpelling(std::string_view etag);

} // namespace xcapclient::xcap
