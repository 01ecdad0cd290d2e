#include "gba/kdf.hpp"

#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <xcapclient/error.hpp>

namespace xcapclient::gba {
namespace {

void appendBytes(Bytes& to, ByteView bytes) {
    to.insert(to.end(), bytes.begin(), bytes.end());
}

Bytes withProtocol(std::string_view fqdn, const Bytes& protocol) {
    Bytes id(fqdn.begin(), fqdn.end());
    appendBytes(id, protocol);
    return id;
}

} // namespace

Bytes nafId(std::string_view fqdn, std::optional<std::uint16_t> cipherSuite) {
    return cipherSuite ? withProtocol(fqdn, {1, 0, 1, highByte(*cipherSuite), lowByte(*cipherSuite)})
                       : withProtocol(fqdn, {1, 0, 0, 0, 2});
}

Bytes tmpiId(std::string_view btid) {
    return withProtocol(btid.substr(btid.rfind('@') + 1), {1, 0, 0, 1, 0});
}

Secret masterKey(const Secret& ck, const Secret& ik) {
    Bytes ks;
    ks.reserve(ck.reveal().size() + ik.reveal().size()); // growing would leave a copy of CK behind
    appendBytes(ks, asBytes(ck.reveal()));
    appendBytes(ks, asBytes(ik.reveal()));
    return toSecret(std::move(ks));
}

Secret deriveKey(const Secret& ks, ByteView rand, std::string_view impi, ByteView id) {
    // B.2: the function code, then each parameter with its length after it.
    Bytes input{0x01};
    for (const auto parameter : {asBytes("gba-me"), rand, asBytes(impi), id}) {
        appendBytes(input, parameter);
        input.push_back(highByte(parameter.size()));
        input.push_back(lowByte(parameter.size()));
    }
    Bytes key(32);
    if (HMAC(EVP_sha256(), ks.reveal().data(), static_cast<int>(ks.reveal().size()), input.data(), input.size(),
             key.data(), nullptr) == nullptr) {
        throw Error(ErrorCode::Failed, "OpenSSL cannot compute HMAC-SHA-256 for GBA; check its providers");
    }
    return toSecret(std::move(key));
}

std::string tmpiFrom(const Secret& key) {
    return toBase64(asBytes(key.reveal().substr(0, 24))) + "@tmpi.bsf.3gppnetwork.org";
}

} // namespace xcapclient::gba
