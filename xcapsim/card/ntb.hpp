#pragma once

#include "common/bytes.hpp"

namespace xcapsim::card::mbim {

/// An IP packet of an MBIM session.
struct Datagram {
    std::uint8_t session = 0;
    Bytes packet;

    bool operator==(const Datagram&) const = default;
};

/// An NCM transfer block with 16-bit offsets (NCM 1.0 3.2.1 and 3.3.1; MBIM 1.0 clause 7) that holds one datagram.
Bytes encodeNtb(const Datagram& datagram, std::uint16_t sequence);
/// Skips device service streams. A block that is malformed holds nothing.
std::vector<Datagram> decodeNtb(const Bytes& block);

} // namespace xcapsim::card::mbim
