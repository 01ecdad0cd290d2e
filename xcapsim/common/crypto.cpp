#include "common/crypto.hpp"

#include <memory>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>
#include <stdexcept>

namespace xcapsim {
namespace {

void requireOpenSsl(bool succeeded, const char* what) {
    if (!succeeded) {
        throw std::runtime_error(std::string("OpenSSL cannot compute ") + what);
    }
}

/// TS 33.220 B.2, with FC = 01.
Bytes kdf(const Bytes& key, std::initializer_list<Bytes> parameters) {
    Bytes input{0x01};
    for (const auto& parameter : parameters) {
        input = concat({input, parameter, bigEndian(parameter.size(), 2)});
    }
    Bytes derived(32);
    requireOpenSsl(HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), input.data(), input.size(),
                        derived.data(), nullptr) != nullptr,
                   "HMAC-SHA-256");
    return derived;
}

} // namespace

Bytes hash(Hash algorithm, const Bytes& data) {
    const EVP_MD* type = algorithm == Hash::Md5 ? EVP_md5() : algorithm == Hash::Sha1 ? EVP_sha1() : EVP_sha256();
    Bytes digest(static_cast<std::size_t>(EVP_MD_get_size(type)));
    requireOpenSsl(EVP_Digest(data.data(), data.size(), digest.data(), nullptr, type, nullptr) == 1, "a hash");
    return digest;
}

std::string hashHex(Hash algorithm, std::string_view text) {
    return toHex(hash(algorithm, toBytes(text)));
}

Bytes randomBytes(std::size_t count) {
    Bytes bytes(count);
    requireOpenSsl(RAND_bytes(bytes.data(), static_cast<int>(count)) == 1, "random bytes");
    return bytes;
}

Bytes encryptBlock(const Bytes& key, const Bytes& block) {
    constexpr int size = 16;
    if (key.size() != size || block.size() != size) {
        throw std::invalid_argument("AES-128 takes 16 bytes of key and of data");
    }
    const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context(EVP_CIPHER_CTX_new(),
                                                                                  EVP_CIPHER_CTX_free);
    Bytes result(size);
    int length = 0;
    requireOpenSsl(context && EVP_EncryptInit_ex(context.get(), EVP_aes_128_ecb(), nullptr, key.data(), nullptr) == 1 &&
                       EVP_EncryptUpdate(context.get(), result.data(), &length, block.data(), size) == 1,
                   "AES");
    return result;
}

Bytes deriveNafKey(const Bytes& ks, const Bytes& rand, std::string_view impi, const Bytes& nafId) {
    return kdf(ks, {toBytes("gba-me"), rand, toBytes(impi), nafId});
}

} // namespace xcapsim
