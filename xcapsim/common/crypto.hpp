#pragma once

#include "common/bytes.hpp"

namespace xcapsim {

enum class Hash { Md5, Sha1, Sha256 };

Bytes hash(Hash algorithm, const Bytes& data);
/// In lower case, as HTTP Digest wants it. The text may hold zero bytes.
std::string hashHex(Hash algorithm, std::string_view text);
Bytes randomBytes(std::size_t count);
/// One block of AES-128.
Bytes encryptBlock(const Bytes& key, const Bytes& block);

/// TS 33.220 B.3: Ks_NAF, which is also Ks_ext_NAF. `ks` is CK || IK; `nafId` is the FQDN || the Ua protocol id.
Bytes deriveNafKey(const Bytes& ks, const Bytes& rand, std::string_view impi, const Bytes& nafId);

} // namespace xcapsim
