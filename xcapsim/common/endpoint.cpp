#include "common/endpoint.hpp"

#include "common/bytes.hpp"
#include "common/error.hpp"

#include <fmt/format.h>

#include <limits>

namespace xcapsim {

Endpoint Endpoint::parse(std::string_view text) {
    const auto colon = text.rfind(':');
    auto host = text.substr(0, colon);
    const auto digits = colon == std::string_view::npos ? "" : text.substr(colon + 1);
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    }
    const auto port = parseNumber(digits);
    if (host.empty() || !port || *port > std::numeric_limits<std::uint16_t>::max()) {
        throw UsageError(fmt::format("'{}' is not HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080", text));
    }
    return {std::string(host), static_cast<std::uint16_t>(*port)};
}

std::string Endpoint::authority() const {
    return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

} // namespace xcapsim
