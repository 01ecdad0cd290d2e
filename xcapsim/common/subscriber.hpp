#pragma once

#include "common/aka.hpp"

namespace xcapsim {

/// One subscription, as both the card and the network know it.
struct Subscriber {
    std::string imsi;
    std::size_t mncLength = 2;
    Algorithm algorithm = Algorithm::Milenage;
    Bytes k;
    Bytes opc;
    /// The ISIM's private identity.
    std::string impi;
    /// The ISIM's public identities, the default one first. Never empty.
    std::vector<std::string> impus;

    Aka aka() const { return {algorithm, k, opc}; }
    /// MCC and MNC.
    std::string plmn() const { return imsi.substr(0, 3 + mncLength); }
    /// TS 23.003 13.2: ims.mncNNN.mccNNN.3gppnetwork.org.
    std::string homeDomain() const;
    /// TS 23.003 13.3: the private identity of a UE that uses the USIM.
    std::string imsiImpi() const { return imsi + "@" + homeDomain(); }
    /// Whether it is the private identity of the ISIM or of the USIM.
    bool hasImpi(std::string_view name) const { return name == impi || name == imsiImpi(); }
    /// TS 23.003 13.4B: the public identity of a UE without an ISIM.
    std::string temporaryImpu() const { return "sip:" + imsiImpi(); }
};

/// A test subscriber of PLMN 001-01, with the keys of TS 35.207 set 1.
Subscriber defaultSubscriber();

/// Lines of `key = value`: imsi, mnc-length, algorithm, k, op or opc, impi, impu (repeated, or comma-separated).
/// What is left out is the default subscriber's, with the identities following the IMSI. Throws UsageError.
Subscriber parseSubscriber(std::string_view text, std::string_view fileName);

/// The empty path gives the default subscriber. Throws UsageError.
Subscriber loadSubscriber(const std::string& path);

} // namespace xcapsim
