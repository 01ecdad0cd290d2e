#include "sim/aka.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <memory>
#include <openssl/evp.h>
#include <xcapclient/error.hpp>

namespace xcapclient::sim {
namespace {

/// 128 bits that are wiped when they go.
class Block {
public:
    explicit Block(ByteView bytes) {
        std::copy_n(bytes.begin(), std::min(bytes.size(), bytes_.size()), bytes_.begin());
    }
    explicit Block(const Secret& secret) : Block(asBytes(secret.reveal())) {}
    ~Block() { wipe(bytes_); }

    Block operator^(Block other) const {
        std::ranges::transform(bytes_, other.bytes_, other.bytes_.begin(), std::bit_xor<std::uint8_t>());
        return other;
    }

    /// Towards the most significant bit, by whole bytes.
    [[nodiscard]] Block rotated(unsigned bits) const {
        auto result = *this;
        std::ranges::rotate(result.bytes_, result.bytes_.begin() + bits / 8);
        return result;
    }

    [[nodiscard]] Block flipped(std::uint8_t lastBits) const {
        auto result = *this;
        result.bytes_.back() ^= lastBits;
        return result;
    }

    [[nodiscard]] Block encrypted(const Secret& key) const {
        const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> cipher(EVP_CIPHER_CTX_new(),
                                                                                     EVP_CIPHER_CTX_free);
        auto result = *this;
        int length = 0;
        if (!cipher ||
            EVP_EncryptInit_ex(cipher.get(), EVP_aes_128_ecb(), nullptr, Block(key).bytes_.data(), nullptr) != 1 ||
            EVP_EncryptUpdate(cipher.get(), result.bytes_.data(), &length, bytes_.data(), 16) != 1) {
            throw Error(ErrorCode::SimError, "soft card: OpenSSL offers no AES-128; check its configuration");
        }
        return result;
    }

    [[nodiscard]] Bytes part(std::size_t offset, std::size_t count) const {
        return {bytes_.data() + offset, bytes_.data() + offset + count};
    }
    [[nodiscard]] Secret secret(std::size_t offset = 0) const { return toSecret(part(offset, 16 - offset)); }

private:
    std::array<std::uint8_t, 16> bytes_{};
};

/// SQN || AMF || SQN || AMF
Block sequenceBlock(ByteView sqn, ByteView amf) {
    Bytes bytes;
    for (const auto part : {sqn, amf, sqn, amf}) {
        bytes.insert(bytes.end(), part.begin(), part.end());
    }
    return Block(bytes);
}

} // namespace

Secret deriveOpc(const Secret& k, const Secret& op) {
    return (Block(op).encrypted(k) ^ Block(op)).secret();
}

AkaKeys AkaFunctions::keys(ByteView rand) const {
    if (algorithm == Algorithm::Xor) {
        const auto xdout = Block(k) ^ Block(rand);
        return {.res = xdout.secret(),
                .ck = xdout.rotated(8).secret(),
                .ik = xdout.rotated(16).secret(),
                .ak = xdout.part(3, 6),
                .resyncAk = xdout.part(3, 6)};
    }
    const auto temp = (Block(rand) ^ Block(opc)).encrypted(k);
    const auto out = [&temp, this](unsigned r, std::uint8_t c) {
        return (temp ^ Block(opc)).rotated(r).flipped(c).encrypted(k) ^ Block(opc);
    };
    const auto out2 = out(0, 1);
    return {.res = out2.secret(8),
            .ck = out(32, 2).secret(),
            .ik = out(64, 4).secret(),
            .ak = out2.part(0, 6),
            .resyncAk = out(96, 8).part(0, 6)};
}

AkaMacs AkaFunctions::macs(ByteView rand, ByteView sqn, ByteView amf) const {
    if (algorithm == Algorithm::Xor) {
        const auto mac = (Block(k) ^ Block(rand) ^ sequenceBlock(sqn, amf)).part(0, 8);
        return {.network = mac, .resync = mac};
    }
    const auto temp = (Block(rand) ^ Block(opc)).encrypted(k);
    const auto out1 = (temp ^ (sequenceBlock(sqn, amf) ^ Block(opc)).rotated(64)).encrypted(k) ^ Block(opc);
    return {.network = out1.part(0, 8), .resync = out1.part(8, 8)};
}

} // namespace xcapclient::sim
