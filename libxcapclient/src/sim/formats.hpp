#pragma once

#include "sim/sim.hpp"

#include <span>

/// The contents of a card's files and answers. Pure; any bytes are safe input.
namespace xcapclient::sim {

/// What a SELECT says about an elementary file. Zero where it does not say.
struct FileLayout {
    std::size_t size = 0;
    std::uint8_t recordLength = 0;
    unsigned recordCount = 0;
};

/// An FCP template (TS 102 221 11.1.1.3), or the older form that some modems give for +CRSM (TS 51.011 9.2.1).
FileLayout parseLayout(ByteView response);

/// The key reference of the PIN that guards an application, from its FCP (TS 102 221 9.5.2).
std::optional<std::uint8_t> parsePinReference(ByteView fcp);

/// The AID in the FCP of an application (TS 102 221 11.1.1.4.5). Empty where it is missing.
ByteView parseApplicationName(ByteView fcp);

/// The AID in a record of EF_DIR (TS 102 221 13.1).
std::optional<Bytes> parseDirectoryRecord(ByteView record);

/// EF_IMSI (TS 31.102 4.2.2).
std::optional<std::string> parseImsi(ByteView file);

/// EF_AD (TS 31.102 4.2.18).
std::optional<unsigned> parseMncLength(ByteView file);

/// For a card whose EF_AD does not say. No value in countries where both lengths may be met.
std::optional<unsigned> usualMncLength(std::string_view imsi);

/// EF_UST or EF_IST. Services count from 1.
bool hasService(ByteView table, unsigned service);

/// A record of EF_MSISDN (TS 31.102 4.2.26) as digits, after a "+" if it has the international flag.
/// `extensions` are the records of EF_EXT5 (4.2.37).
std::optional<std::string> parseMsisdn(ByteView record, std::span<const Bytes> extensions = {});
/// The same for a record of EF_MBDN (4.2.60), which may hold * and #.
std::optional<std::string> parseDiallingNumber(ByteView record, std::span<const Bytes> extensions);
/// Whether that record goes on in EF_EXT5.
bool hasExtension(ByteView record);

/// Adds the international numbers that `stored` may stand for, in the country of the identity's IMSI. Anyone may have
/// written it to the card, so what cannot be a number of E.164 is passed over.
void addOwnNumber(Identity& identity, std::string_view stored);

/// EF_IMPI or a record of EF_IMPU (TS 31.103 4.2.2, 4.2.4). Empty where blank; no value where malformed.
std::optional<std::string> parseText(ByteView file);

/// user@domain, fit for a Digest username and for deriving host names.
bool isPrivateIdentity(std::string_view text);
/// A SIP or tel URI.
bool isPublicIdentity(std::string_view text);

/// The data that AUTHENTICATE returns for a challenge (TS 31.102 7.1.2.1, 7.1.2.3).
std::optional<Answer> parseAnswer(ByteView data, SecurityContext security);
/// The same for a NAF derivation (TS 31.102 7.1.2.4).
std::optional<Secret> parseNafKey(ByteView data);

} // namespace xcapclient::sim
