#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>
#include <xcapclient/error.hpp>

namespace xcapclient::http {

enum class Method { Get, Put, Delete, Post };

/// "GET" and so on.
std::string_view name(Method method);

/// A DNS name or an IPv4 address.
bool isHostName(std::string_view host);
/// Whether the host of a URL needs no lookup.
bool isNumericHost(const std::string& host);
/// No space, no control character and nothing beyond ASCII.
bool isVisibleAscii(std::string_view content);
/// Whether a header can carry `content` (RFC 9110 5.5).
bool isFieldValue(std::string_view content);

struct Header {
    std::string name;
    std::string value;

    bool operator==(const Header&) const = default;
};

struct Url {
    bool tls = false;
    std::string host; ///< an IPv6 address without its brackets
    unsigned port = 0;
    std::string target; ///< path and query, escaped, exactly as they are sent

    /// http or https, without user or fragment. Throws InvalidArgs with the cause.
    static Url parse(std::string_view text);
    /// "host", with the port unless it is the default.
    [[nodiscard]] std::string authority() const;
    /// "http://host", with the port unless it is the default.
    [[nodiscard]] std::string origin() const;
    [[nodiscard]] std::string text() const { return origin() + target; }
    bool operator==(const Url&) const = default;
};

struct Request {
    Method method = Method::Get;
    Url url;
    std::vector<Header> headers;
    std::string body;

    /// Where the target or the body holds a password: what traces and messages show instead.
    std::optional<std::string> shownTarget;
    std::optional<std::string> shownBody;
};

/// What a reply says about the credentials of its request.
enum class Credentials {
    None,
    Reused,   ///< they answered the challenge to an earlier request, so anybody may have replied
    Accepted, ///< whoever has replied has just challenged us, or has proved that it knows the key
};

struct Response {
    int status = 0;
    std::vector<Header> headers;
    std::string body;                       ///< after any content decoding
    std::optional<std::string> encodedBody; ///< as it was sent, where that differs
    Credentials credentials = Credentials::None;

    /// The first of that name, in any letter case.
    [[nodiscard]] std::optional<std::string_view> header(std::string_view name) const;
    /// Every one of that name, in order.
    [[nodiscard]] std::vector<std::string_view> all(std::string_view name) const;
    [[nodiscard]] bool ok() const { return status >= 200 && status < 300; }
};

/// How far a request came.
enum class Stage { Starting, Resolving, Connecting, Handshaking, Sent };

/// A request has got no reply, or one with which it cannot go on.
class RequestFailed : public Error {
public:
    RequestFailed(const Error& error, Stage reached) : Error(error), stage(reached) {}
    RequestFailed(const Error& error, const Response& response)
        : Error(error), reply(std::make_shared<Response>(response)) {}

    Stage stage = Stage::Sent;
    bool badCertificate = false;
    std::shared_ptr<const Response> reply;
};

/// The request may have reached the server and been carried out, and there is no reply that can be trusted: it was
/// lost, late, cut short, too large, or its proof was wrong. Any other Error means that the server did not act.
class NoReply : public RequestFailed {
public:
    NoReply(ErrorCode code, std::string_view message) : RequestFailed(Error(code, message), Stage::Sent) {}
};

struct Proxy {
    std::string scheme; ///< in lower case
    std::string host;
    unsigned port = 0;

    /// [SCHEME://][USER:PASSWORD@]HOST[:PORT][/], as libcurl takes it.
    static std::optional<Proxy> parse(std::string_view text);
};

/// How servers are reached.
struct Route {
    std::string interface;
    std::vector<std::string> dns; ///< addresses, each with an optional port
    std::string proxy;
    std::vector<std::string> resolve; ///< as curl's --resolve
    std::string caFile;
    bool onDemand = false;       ///< the bearer goes down when it is idle
    std::string userAgent;       ///< in place of our product token
    std::vector<Header> headers; ///< for every request, but for those without a value; never shown

    /// Whether `resolve` gives the address.
    [[nodiscard]] bool resolves(std::string_view host, unsigned port) const;
    bool operator==(const Route&) const = default;
};

} // namespace xcapclient::http
