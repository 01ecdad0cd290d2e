#include "http/date.hpp"

#include "base/date_time.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <curl/curl.h>

namespace xcapclient::http {
namespace {

std::optional<Time> parseHttpDate(std::string_view value) {
    const auto seconds = curl_getdate(std::string(value).c_str(), nullptr);
    return seconds < 0 ? std::nullopt : std::optional(Time(std::chrono::seconds(seconds)));
}

} // namespace

std::chrono::sys_seconds dateOf(const Response& response) {
    return parseHttpDate(response.header("Date").value_or("")).value_or(currentTime());
}

std::optional<std::chrono::seconds> retryAfter(const Response& response) {
    const auto value = response.header("Retry-After").value_or("");
    if (text::isDigits(value)) {
        return std::chrono::seconds(text::parseUnsigned(value).value_or(UINT_MAX));
    }
    if (const auto date = parseHttpDate(value)) {
        return std::max(*date - dateOf(response), std::chrono::seconds::zero());
    }
    return std::nullopt;
}

} // namespace xcapclient::http
