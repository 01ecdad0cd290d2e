#pragma once

#include "card/packet_network.hpp"

namespace xcapsim::card {

/// Four bytes each, or sixteen.
struct PacketAddresses {
    Bytes source;
    Bytes destination;
};

/// Nothing where it is no IP packet.
std::optional<PacketAddresses> addressesOf(const Bytes& packet);
std::string addressText(const Bytes& address);
/// Link-local, unspecified, multicast or broadcast: an address that names no session.
bool staysOnLink(const Bytes& address);
/// Whether the network has given this address to the connection. Of IPv6 it gives a whole /64.
bool owns(const Apn& connection, const Bytes& address);

bool isRouterSolicitation(const Bytes& packet);
/// From fe80::1 to all nodes, with a /64 that is autonomous and not on-link (RFC 4861 4.2; TS 29.061 11.2.1.3.2).
Bytes routerAdvertisement(const Bytes& prefix);

} // namespace xcapsim::card
