#include "net/tls.hpp"

#include "common/bytes.hpp"
#include "common/error.hpp"

#include <fmt/format.h>

#include <array>
#include <memory>

namespace xcapsim {

void TlsIdentity::requireUsable() const {
    gnutls_certificate_credentials_t credentials = nullptr;
    gnutls_certificate_allocate_credentials(&credentials);
    const std::unique_ptr<gnutls_certificate_credentials_st, void (*)(gnutls_certificate_credentials_t)> owner(
        credentials, gnutls_certificate_free_credentials);
    auto chainBytes = toBytes(certificate);
    auto keyBytes = toBytes(key);
    const gnutls_datum_t chainDatum{chainBytes.data(), static_cast<unsigned>(chainBytes.size())};
    const gnutls_datum_t keyDatum{keyBytes.data(), static_cast<unsigned>(keyBytes.size())};
    const int result = gnutls_certificate_set_x509_key_mem(credentials, &chainDatum, &keyDatum, GNUTLS_X509_FMT_PEM);
    if (result < 0) {
        throw UsageError(fmt::format("--tls-cert and --tls-key must be a certificate and its key, in PEM: {}",
                                     gnutls_strerror(result)));
    }
}

void restrictTls(gnutls_session_t session, const Switches& switches, std::uint64_t connection) {
    constexpr std::array ciphers = {"AES-128-GCM", "AES-256-GCM", "CHACHA20-POLY1305"};
    std::string priority = "NORMAL:-VERS-ALL:+VERS-TLS1.2";
    if (!switches.on("tls-1.2")) {
        priority += ":+VERS-TLS1.3";
    }
    if (const auto cipher = switches.value("tls-cipher")) {
        priority += ":-CIPHER-ALL:+" + (cipher->empty() ? ciphers.front() : *cipher);
    } else if (switches.on("tls-rotate")) {
        priority += fmt::format(":-CIPHER-ALL:+{}", ciphers.at(connection % ciphers.size()));
    }
    if (gnutls_priority_set_direct(session, priority.c_str(), nullptr) < 0) {
        // Fail the handshake, so that it cannot pass with a cipher that was not asked for.
        std::fputs("xcapsim: the quirk tls-cipher names no cipher of GnuTLS\n", stderr);
        gnutls_credentials_clear(session);
    }
}

std::optional<std::uint16_t> negotiatedSuite(gnutls_session_t session) {
    // A suite of TLS 1.3 names no key exchange.
    const bool tls13 = gnutls_protocol_get_version(session) == GNUTLS_TLS1_3;
    std::array<unsigned char, 2> id{};
    gnutls_kx_algorithm_t exchange{};
    gnutls_cipher_algorithm_t cipher{};
    gnutls_mac_algorithm_t mac{};
    for (std::size_t index = 0; gnutls_cipher_suite_info(index, id.data(), &exchange, &cipher, &mac, nullptr);
         ++index) {
        if (exchange == (tls13 ? GNUTLS_KX_UNKNOWN : gnutls_kx_get(session)) && cipher == gnutls_cipher_get(session) &&
            mac == gnutls_mac_get(session)) {
            return static_cast<std::uint16_t>(id[0] << 8 | id[1]);
        }
    }
    return std::nullopt;
}

std::string describeTls(gnutls_session_t session) {
    const auto named = [](const char* name) { return name != nullptr ? name : "unknown"; };
    return fmt::format("{}, {}", named(gnutls_protocol_get_name(gnutls_protocol_get_version(session))),
                       named(gnutls_ciphersuite_get(session)));
}

} // namespace xcapsim
