#include "http/date.hpp"

#include "text/text.hpp"

#include <curl/curl.h>

namespace xcapclient::http {
namespace {

std::optional<std::chrono::sys_seconds> parseHttpDate(std::string_view value) {
    const auto seconds = curl_getdate(std::string(value).c_str(), nullptr);
    if (seconds < 0) {
        return std::nullopt;
    }
    return std::chrono::sys_seconds(std::chrono::seconds(seconds));
}

} // namespace

std::chrono::sys_seconds dateOf(const Response& response) {
    return parseHttpDate(response.header("Date").value_or(""))
        .value_or(std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()));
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
