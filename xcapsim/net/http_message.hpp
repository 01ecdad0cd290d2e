#pragma once

#include "common/bytes.hpp"

#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace xcapsim {

struct Header {
    std::string name;
    std::string value;
};

class Headers {
public:
    void add(std::string name, std::string value);
    void set(std::string name, std::string value);
    void remove(std::string_view name);
    /// The field's value; repeated fields are joined by commas (RFC 9110 5.3).
    std::optional<std::string> find(std::string_view name) const;
    const std::vector<Header>& all() const { return fields_; }

private:
    std::vector<Header> fields_;
};

struct Request {
    std::string method;
    std::string target; ///< as on the request line, with its percent-escapes and query
    Headers headers;
    std::string body;
    std::uint64_t connection = 0; ///< counted from 1 on each server
    std::optional<std::uint16_t> tlsSuite;
    bool kept = false;                          ///< the connection has carried a request before
    std::string peer;                           ///< the address and port that it came from
    std::chrono::system_clock::time_point time; ///< when its head arrived
    std::string tls;                            ///< the version and cipher suite by name; empty without TLS

    bool isRead() const { return method == "GET" || method == "HEAD"; }
    /// The target without the scheme and authority that a request through a proxy has (RFC 9112 3.2.2).
    std::string originForm() const;
    /// The host that the client asked for, without the port.
    std::string hostName() const;
};

/// How a response goes out.
enum class Delivery {
    Whole,
    Chunked,
    Trickle, ///< ten bytes a second, with no end
    EndlessBody,
    EndlessHeaders, ///< not inside TLS
    Stall,          ///< never: the connection stays open
    Drop,           ///< never: the connection is closed
};

struct Response {
    int status = 200;
    Headers headers;
    std::string body;
    std::string note;           ///< why the request was refused, for the log; never sent
    bool authenticated = false; ///< the request got past the NAF
    bool protocolError = false; ///< the request broke a standard, which fails a conformance case
    Delivery delivery = Delivery::Whole;

    bool isWithheld() const { return delivery == Delivery::Stall || delivery == Delivery::Drop; }
};

/// A plain-text answer that gives the reason. A 400, 403, 405 or 415 is marked as a protocol error.
/// A 405 allows GET, unless the caller sets Allow to more.
Response plainResponse(int status, const std::string& reason);

/// Ends the handling of a request with this response.
class HttpError : public std::runtime_error {
public:
    explicit HttpError(Response response) : std::runtime_error(response.note), response_(std::move(response)) {}
    HttpError(int status, const std::string& reason) : HttpError(plainResponse(status, reason)) {}
    const Response& response() const { return response_; }

    HttpError asProtocolError(bool protocolError = true) && {
        response_.protocolError = protocolError;
        return std::move(*this);
    }

private:
    Response response_;
};

/// The nearest number that a final response can have.
int validStatus(std::uint64_t number);
/// The format is strftime's, without the day or week of the year and the zone.
std::string formatUtc(std::chrono::system_clock::time_point time, const char* format);
/// RFC 9110 5.6.7.
std::string httpDate(std::chrono::system_clock::time_point time);

/// RFC 3986 2.1. Refuses a broken escape with 400.
std::string percentDecode(std::string_view text);

} // namespace xcapsim
