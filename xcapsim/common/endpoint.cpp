#include "common/endpoint.hpp"

#include "common/error.hpp"

#include <fmt/core.h>

#include <charconv>

namespace xcapsim {

Endpoint Endpoint::parse(std::string_view text) {
    const auto colon = text.rfind(':');
    auto host = text.substr(0, colon);
    const auto digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    }
    std::uint16_t port = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
    if (host.empty() || error != std::errc() || end != digits.end()) {
        throw UsageError(fmt::format("'{}' is not HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080", text));
    }
    return {std::string(host), port};
}

std::string Endpoint::authority() const {
    return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

} // namespace xcapsim
