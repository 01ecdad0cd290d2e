#pragma once

#include "common/bytes.hpp"
#include "common/crypto.hpp"

namespace xcapsim {

enum class Algorithm { Milenage, Xor };

/// TS 33.102 6.3.2.
struct AuthVector {
    Bytes rand;
    Bytes autn;
    Bytes res;
    Bytes ck;
    Bytes ik;
};

/// What a card finds in a challenge whose MAC is right.
struct OpenedChallenge {
    std::uint64_t sqn = 0;
    AuthVector vector;
};

/// TS 35.206 4.1.
Bytes deriveOpc(const Bytes& k, const Bytes& op);

/// TS 33.220 5.3.2: turns a vector into its GBA_U form (MAC* in AUTN, the last bit of RES flipped), and back again.
/// MAC* is made with a hash of IK: SHA-1 in older cards, and SHA-256 in newer ones.
AuthVector toggleGbaU(AuthVector vector, Hash macHash);
/// The hash that a value of the quirk gba-u stands for.
Hash gbaUHash(std::string_view name);

/// UMTS AKA (TS 33.102 6.3) with Milenage (TS 35.206) or the test algorithm (TS 34.108 8.1.2). It keeps no SQN.
class Aka {
public:
    Aka(Algorithm algorithm, Bytes k, Bytes opc);

    /// The network's side.
    AuthVector makeVector(const Bytes& rand, std::uint64_t sqn, const Bytes& amf = {0x80, 0x00}) const;
    /// The card's SQN, or nothing where the length or MAC-S is wrong.
    std::optional<std::uint64_t> openAuts(const Bytes& rand, const Bytes& auts) const;

    /// The card's side: nothing where the MAC is wrong. With a hash, AUTN is expected and RES given in GBA_U's form.
    std::optional<OpenedChallenge> openChallenge(const Bytes& rand, const Bytes& autn,
                                                 std::optional<Hash> gbaU = std::nullopt) const;
    Bytes makeAuts(const Bytes& rand, std::uint64_t sqn) const;

private:
    struct Outputs {
        Bytes macA, macS, res, ck, ik, ak, resyncAk;
    };
    Outputs compute(const Bytes& rand, std::uint64_t sqn, const Bytes& amf) const;

    Algorithm algorithm_;
    Bytes k_;
    Bytes opc_;
};

} // namespace xcapsim
