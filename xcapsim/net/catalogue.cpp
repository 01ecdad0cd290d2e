#include "net/catalogue.hpp"

#include <array>

namespace xcapsim {

std::span<const Switch> networkSwitches() {
    using enum SwitchKind;
    using enum SwitchValue;
    static constexpr auto catalogue = std::to_array<Switch>({
        // The BSF
        {Quirk, "gba-u", "the BSF runs GBA_U"},
        {Quirk, "stale-sqn", "each run starts with an old SQN, so the card resynchronises"},
        {Quirk, "res-zero", "every RES starts with a zero byte"},
        {Quirk, "nonce-data", "the BSF's nonce has server data after AUTN"},
        {Quirk, "key-lifetime", "keys last N seconds (1), not an hour", Number},
        {Quirk, "bsf-clock-ahead", "the BSF's clock is N seconds (a year) ahead", Number},
        {Quirk, "bsf-clock-behind", "the BSF's clock is N seconds (a year) behind", Number},
        {Quirk, "bsf-verbose", "the BSF's XML has prefixes, a time zone and an extension"},
        {Quirk, "bsf-realm", "the BSF's realm is not its host name"},
        {Quirk, "tmpi", "the BSF offers TMPIs"},
        {Quirk, "forget-tmpi", "it offers TMPIs, then answers them with the status N (404)", Number},
        {Quirk, "cookies", "the BSF wants the cookies of its challenge back"},
        {Fault, "wrong-mac", "a false network: the MAC in AUTN is wrong"},
        {Fault, "wrong-rspauth", "a false BSF: its rspauth is wrong"},
        {Fault, "no-rspauth", "the BSF sends no rspauth"},
        {Fault, "endless-resync", "the SQN stays old, whatever the card says"},
        {Fault, "bsf-status", "the BSF answers with the status N (500)", Number},

        // The NAF
        {Quirk, "no-auth", "asks for no authentication"},
        {Quirk, "auth-int", "offers only qop=auth-int"},
        {Quirk, "qop-list", "offers auth-conf, auth-int and auth"},
        {Quirk, "no-qop", "offers no qop, as in RFC 2069"},
        {Quirk, "sha-256", "asks for SHA-256 in place of MD5"},
        {Quirk, "sess", "asks for the -sess form of the algorithm"},
        {Quirk, "several-challenges", "offers other schemes and algorithms first"},
        {Quirk, "several-realms", "lists three GBA realms in one string"},
        {Quirk, "uicc-realm", "names only the realm 3GPP-bootstrapping-uicc"},
        {Quirk, "realm-host", "the GBA realm names this host (naf.example.net)", Text},
        {Quirk, "stale", "calls the next N nonces (all) stale", Number},
        {Quirk, "nextnonce", "replaces the nonce in every reply"},
        {Quirk, "one-use-nonce", "a nonce serves once, and no next one is given"},
        {Quirk, "forget-btid", "forgets the next N B-TIDs (all) that it is shown", Number},
        {Quirk, "naf-no-rspauth", "the XCAP server sends no rspauth"},
        {Fault, "naf-wrong-rspauth", "the XCAP server's rspauth is wrong"},
        {Fault, "basic", "offers only Basic authentication"},

        // HTTP and TLS
        {Quirk, "close", "closes the connection after each reply"},
        {Quirk, "no-date", "sends no Date"},
        {Quirk, "tls-1.2", "does not speak TLS 1.3"},
        {Quirk, "tls-cipher", "takes only this GnuTLS cipher (AES-128-GCM)", Text},
        {Quirk, "tls-rotate", "takes another cipher on each connection"},
        {Fault, "status", "answers every authenticated request with the status N (500)", Number},
        {Fault, "portal", "a captive portal answers every request with 200 and a web page"},
    });
    return catalogue;
}

} // namespace xcapsim
