#pragma once

#include "base/bytes.hpp"

/// Key derivation of TS 33.220. Pure.
namespace xcapclient::gba {

/// NAF_Id for HTTP Digest: over plain HTTP, or inside TLS with that cipher suite (H.3).
Bytes nafId(std::string_view fqdn, std::optional<std::uint16_t> cipherSuite);

/// What takes NAF_Id's place for the TMPI (B.4): it names the BSF as the B-TID does.
Bytes tmpiId(std::string_view btid);

/// Ks is CK, then IK (4.5.2).
Secret masterKey(const Secret& ck, const Secret& ik);

/// Ks_NAF (B.3).
Secret deriveKey(const Secret& ks, ByteView rand, std::string_view impi, ByteView id);

/// From the key for tmpiId() (B.4).
std::string tmpiFrom(const Secret& key);

} // namespace xcapclient::gba
