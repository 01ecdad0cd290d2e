#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <sys/socket.h>

namespace modemd::net {

enum class Family : std::uint8_t { Ipv4 = AF_INET, Ipv6 = AF_INET6 };

struct Address {
    Family family = Family::Ipv4;
    std::array<std::uint8_t, 16> bytes{};

    /// None for nonsense, and for 0.0.0.0 and ::, by which modems mean that they have none. A /prefix is ignored.
    static std::optional<Address> parse(const std::string& text);
    static Address from(Family family, const void* bytes);

    [[nodiscard]] std::size_t size() const { return family == Family::Ipv4 ? 4 : 16; }
    [[nodiscard]] std::uint8_t bits() const { return static_cast<std::uint8_t>(size() * 8); }
    /// Of IPv6 only: fe80::/10.
    [[nodiscard]] bool isLinkLocal() const;
    [[nodiscard]] std::string text() const;
    bool operator==(const Address&) const = default;
};

} // namespace modemd::net
