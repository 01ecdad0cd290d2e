#pragma once

#include "sim/sim.hpp"

/// The functions f1 to f5* of TS 33.102 6.3, for a card that exists only in software. Keys and RAND have 16 bytes.
namespace xcapclient::sim {

/// What depends on RAND alone.
struct AkaKeys {
    Secret res;
    Secret ck;
    Secret ik;
    Bytes ak;       ///< f5
    Bytes resyncAk; ///< f5*
};

struct AkaMacs {
    Bytes network; ///< f1
    Bytes resync;  ///< f1*
};

/// Milenage (TS 35.206 4.1), or the test algorithm of TS 34.108 8.1.2 with a RES of 16 bytes, which has no OPc.
struct AkaFunctions {
    Algorithm algorithm;
    Secret k;
    Secret opc;

    [[nodiscard]] AkaKeys keys(ByteView rand) const;
    [[nodiscard]] AkaMacs macs(ByteView rand, ByteView sqn, ByteView amf) const;
};

Secret deriveOpc(const Secret& k, const Secret& op);

} // namespace xcapclient::sim
