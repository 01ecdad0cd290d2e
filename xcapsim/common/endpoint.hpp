#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace xcapsim {

struct Endpoint {
    std::string host = "127.0.0.1";
    std::uint16_t port = 0; ///< 0 lets the system pick one

    /// Takes HOST:PORT and [IPV6]:PORT. Throws UsageError.
    static Endpoint parse(std::string_view text);
    std::string authority() const;
    bool operator==(const Endpoint&) const = default;
};

} // namespace xcapsim
