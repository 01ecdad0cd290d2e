#pragma once

#include "common/switches.hpp"

#include <gnutls/gnutls.h>

namespace xcapsim {

/// A server's certificate chain and private key, in PEM.
struct TlsIdentity {
    std::string certificate;
    std::string key;

    /// Throws UsageError where they cannot be read or do not belong together.
    void requireUsable() const;
};

/// Applies the TLS quirks to a session before its handshake.
void restrictTls(gnutls_session_t session, const Switches& switches, std::uint64_t connection);

/// The IANA number of the cipher suite in use.
std::optional<std::uint16_t> negotiatedSuite(gnutls_session_t session);

/// The version and the cipher suite, as in "TLS1.3, TLS_AES_128_GCM_SHA256".
std::string describeTls(gnutls_session_t session);

} // namespace xcapsim
