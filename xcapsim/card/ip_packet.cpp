#include "card/ip_packet.hpp"

#include <algorithm>
#include <arpa/inet.h>
#include <array>

namespace xcapsim::card {
namespace {

constexpr std::size_t ipv4HeaderSize = 20;
constexpr std::size_t ipv6HeaderSize = 40;
constexpr std::uint8_t icmpv6 = 58;

/// RFC 1071, for an even number of bytes.
Bytes internetChecksum(const Bytes& bytes) {
    std::uint64_t sum = 0;
    for (std::size_t at = 0; at < bytes.size(); at += 2) {
        sum += fromBigEndian(slice(bytes, at, 2));
    }
    while (sum > 0xFFFF) {
        sum = (sum & 0xFFFF) + (sum >> 16);
    }
    return bigEndian(0xFFFF - sum, 2);
}

} // namespace

std::optional<PacketAddresses> addressesOf(const Bytes& packet) {
    if (packet.size() >= ipv4HeaderSize && packet[0] >> 4 == 4) {
        return PacketAddresses{slice(packet, 12, 4), slice(packet, 16, 4)};
    }
    if (packet.size() >= ipv6HeaderSize && packet[0] >> 4 == 6) {
        return PacketAddresses{slice(packet, 8, 16), slice(packet, 24, 16)};
    }
    return std::nullopt;
}

std::string addressText(const Bytes& address) {
    std::array<char, INET6_ADDRSTRLEN> text{};
    ::inet_ntop(address.size() == 4 ? AF_INET : AF_INET6, address.data(), text.data(), text.size());
    return text.data();
}

bool staysOnLink(const Bytes& address) {
    return address == Bytes(address.size()) ||
           (address.size() == 4 ? address[0] >= 224 || (address[0] == 169 && address[1] == 254)
                                : address[0] == 0xFF || (address[0] == 0xFE && (address[1] & 0xC0) == 0x80));
}

bool owns(const Apn& connection, const Bytes& address) {
    if (address.size() == 4) {
        return connection.hasIpv4() && address == addressBytes(connection.address());
    }
    return connection.hasIpv6() && slice(address, 0, 8) == slice(addressBytes(connection.prefix()), 0, 8);
}

bool isRouterSolicitation(const Bytes& packet) {
    return packet.size() > ipv6HeaderSize && packet[0] >> 4 == 6 && packet[6] == icmpv6 &&
           packet[ipv6HeaderSize] == 133;
}

Bytes routerAdvertisement(const Bytes& prefix) {
    const auto addresses = concat({addressBytes("fe80::1"), addressBytes("ff02::1")});
    // The router lives as long as the field allows (RFC 8319), and the prefix for ever.
    auto message =
        concat({{134, 0, 0, 0, 64, 0, 0xFF, 0xFF}, Bytes(8), {3, 4, 64, 0x40}, Bytes(8, 0xFF), Bytes(4), prefix});
    const auto length = bigEndian(message.size(), 2);
    std::ranges::copy(internetChecksum(concat({addresses, length, {0, icmpv6}, message})), &message[2]);
    return concat({{0x60, 0, 0, 0}, length, {icmpv6, 255}, addresses, message});
}

} // namespace xcapsim::card
