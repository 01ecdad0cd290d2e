#pragma once

#include "base/bytes.hpp"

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

class AkaFunctions {
public:
    virtual ~AkaFunctions() = default;

    [[nodiscard]] virtual AkaKeys keys(ByteView rand) const = 0;
    [[nodiscard]] virtual AkaMacs macs(ByteView rand, ByteView sqn, ByteView amf) const = 0;
};

/// TS 35.206 4.1.
class Milenage : public AkaFunctions {
public:
    Milenage(Secret k, Secret opc) : k_(std::move(k)), opc_(std::move(opc)) {}

    static Secret deriveOpc(const Secret& k, const Secret& op);

    [[nodiscard]] AkaKeys keys(ByteView rand) const override;
    [[nodiscard]] AkaMacs macs(ByteView rand, ByteView sqn, ByteView amf) const override;

private:
    Secret k_;
    Secret opc_;
};

/// The test algorithm of TS 34.108 8.1.2, with a RES of 16 bytes.
class XorAlgorithm : public AkaFunctions {
public:
    explicit XorAlgorithm(Secret k) : k_(std::move(k)) {}

    [[nodiscard]] AkaKeys keys(ByteView rand) const override;
    [[nodiscard]] AkaMacs macs(ByteView rand, ByteView sqn, ByteView amf) const override;

private:
    Secret k_;
};

} // namespace xcapclient::sim
