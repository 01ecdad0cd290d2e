#include "link/address.hpp"

#include <arpa/inet.h>
#include <cstring>

namespace modemd::net {

std::optional<Address> Address::parse(const std::string& text) {
    const auto host = text.substr(0, text.find('/'));
    for (const auto family : {Family::Ipv4, Family::Ipv6}) {
        Address address{family};
        if (inet_pton(static_cast<int>(family), host.c_str(), address.bytes.data()) == 1 &&
            address != Address{family}) {
            return address;
        }
    }
    return std::nullopt;
}

Address Address::from(Family family, const void* bytes) {
    Address address{family};
    std::memcpy(address.bytes.data(), bytes, address.size());
    return address;
}

bool Address::isLinkLocal() const {
    return family == Family::Ipv6 && bytes[0] == 0xFE && (bytes[1] & 0xC0) == 0x80;
}

std::string Address::text() const {
    std::array<char, INET6_ADDRSTRLEN> buffer{};
    return inet_ntop(static_cast<int>(family), bytes.data(), buffer.data(), buffer.size());
}

} // namespace modemd::net
