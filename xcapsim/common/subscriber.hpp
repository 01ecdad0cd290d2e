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
    /// For HTTP Digest without GBA. If empty, that of --digest-password.
    std::string digestPassword;

    Aka aka() const { return {algorithm, k, opc}; }
    /// MCC and MNC.
    std::string plmn() const { return imsi.substr(0, 3 + mncLength); }
    /// TS 23.003 13.2: ims.mncNNN.mccNNN.3gppnetwork.org.
    std::string homeDomain() const;
    /// TS 23.003 13.3: the private identity of a UE that uses the USIM.
    std::string imsiImpi() const { return imsi + "@" + homeDomain(); }
    /// TS 23.003 13.4B: the public identity of a UE without an ISIM.
    std::string temporaryImpu() const { return "sip:" + imsiImpi(); }
    /// The ISIM's, and then the temporary one.
    std::vector<std::string> publicIdentities() const;
    /// TS 23.003 16.2 and 13.9.1.2: the servers' names that a UE derives from the ISIM and, if it is another, the USIM.
    std::vector<std::string> bsfNames() const;
    std::vector<std::string> xcapNames() const;
};

/// A test subscriber of PLMN 001-01, with the keys of TS 35.207 set 1.
Subscriber defaultSubscriber();

/// A [section] for each subscriber, which a single one can do without, and in it lines of `key = value`. What is left
/// out is the default subscriber's, with the identities following the IMSI. There is at least one, and no two share an
/// identity. Throws UsageError.
std::vector<Subscriber> parseSubscribers(std::string_view text, std::string_view fileName);
/// The empty path gives the default subscriber.
std::vector<Subscriber> loadSubscribers(const std::string& path);

/// The same, but several subscribers are refused.
Subscriber parseSubscriber(std::string_view text, std::string_view fileName);
Subscriber loadSubscriber(const std::string& path);

} // namespace xcapsim
