#include "common/aka.hpp"

namespace xcapsim {
namespace {

constexpr std::size_t sqnSize = 6;

Bytes rotateLeft(const Bytes& block, std::size_t bytes) {
    return concat({slice(block, bytes, block.size() - bytes), slice(block, 0, bytes)});
}

} // namespace

Bytes deriveOpc(const Bytes& k, const Bytes& op) {
    return exclusiveOr(encryptBlock(k, op), op);
}

Hash gbaUHash(std::string_view name) {
    return name == "sha-256" ? Hash::Sha256 : Hash::Sha1;
}

AuthVector toggleGbaU(AuthVector vector, Hash macHash) {
    const auto mac = exclusiveOr(slice(vector.autn, 8, 8), hash(macHash, vector.ik));
    vector.autn = concat({slice(vector.autn, 0, 8), mac});
    vector.res.back() ^= 1U;
    return vector;
}

Aka::Aka(Algorithm algorithm, Bytes k, Bytes opc) : algorithm_(algorithm), k_(std::move(k)), opc_(std::move(opc)) {}

Aka::Outputs Aka::compute(const Bytes& rand, std::uint64_t sqn, const Bytes& amf) const {
    const auto sqnAndAmf = concat({bigEndian(sqn, sqnSize), amf});
    if (algorithm_ == Algorithm::Xor) {
        const auto xdout = exclusiveOr(k_, rand);
        const auto mac = exclusiveOr(sqnAndAmf, xdout);
        const auto ak = slice(xdout, 3, sqnSize);
        return {mac, mac, xdout, rotateLeft(xdout, 1), rotateLeft(xdout, 2), ak, ak};
    }

    // TS 35.206 4.1, with its rotations r1 to r5 in bytes and its constants c1 to c5.
    const auto temp = encryptBlock(k_, exclusiveOr(rand, opc_));
    const auto finish = [this](const Bytes& block) { return exclusiveOr(encryptBlock(k_, block), opc_); };
    const auto out = [&](std::size_t rotation, std::uint64_t constant) {
        return finish(exclusiveOr(rotateLeft(exclusiveOr(temp, opc_), rotation), bigEndian(constant, 16)));
    };
    const auto out1 = finish(exclusiveOr(temp, rotateLeft(exclusiveOr(concat({sqnAndAmf, sqnAndAmf}), opc_), 8)));
    const auto out2 = out(0, 1);
    return {.macA = slice(out1, 0, 8),
            .macS = slice(out1, 8, 8),
            .res = slice(out2, 8, 8),
            .ck = out(4, 2),
            .ik = out(8, 4),
            .ak = slice(out2, 0, sqnSize),
            .resyncAk = slice(out(12, 8), 0, sqnSize)};
}

AuthVector Aka::makeVector(const Bytes& rand, std::uint64_t sqn, const Bytes& amf) const {
    const auto f = compute(rand, sqn, amf);
    return {rand, concat({exclusiveOr(bigEndian(sqn, sqnSize), f.ak), amf, f.macA}), f.res, f.ck, f.ik};
}

std::optional<OpenedChallenge> Aka::openChallenge(const Bytes& rand, const Bytes& autn,
                                                  std::optional<Hash> gbaU) const {
    const auto amf = slice(autn, sqnSize, 2);
    const auto sqn = fromBigEndian(exclusiveOr(slice(autn, 0, sqnSize), compute(rand, 0, amf).ak));
    auto expected = makeVector(rand, sqn, amf);
    if (gbaU) {
        expected = toggleGbaU(expected, *gbaU);
    }
    if (expected.autn != autn) {
        return std::nullopt;
    }
    return OpenedChallenge{sqn, expected};
}

Bytes Aka::makeAuts(const Bytes& rand, std::uint64_t sqn) const {
    // TS 33.102 6.3.3: MAC-S is computed over an AMF of zeros.
    const auto f = compute(rand, sqn, {0, 0});
    return concat({exclusiveOr(bigEndian(sqn, sqnSize), f.resyncAk), f.macS});
}

std::optional<std::uint64_t> Aka::openAuts(const Bytes& rand, const Bytes& auts) const {
    if (auts.size() < sqnSize) {
        return std::nullopt;
    }
    const auto sqn = fromBigEndian(exclusiveOr(slice(auts, 0, sqnSize), compute(rand, 0, {0, 0}).resyncAk));
    if (makeAuts(rand, sqn) != auts) {
        return std::nullopt;
    }
    return sqn;
}

} // namespace xcapsim
