#include "sim/subscriber.hpp"

#include "sim/formats.hpp"
#include "sim/transport.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <openssl/evp.h>

namespace xcapclient::sim {
namespace {

constexpr std::size_t imsiSize = 9;       // TS 31.102 4.2.2
constexpr std::size_t adSize = 4;         // as far as the MNC's length (TS 31.102 4.2.18)
constexpr std::size_t usualImpiSize = 64; // enough for one that is made from an IMSI
constexpr unsigned usimGbaService = 68;   // TS 31.102 4.2.8
constexpr unsigned isimGbaService = 2;    // TS 31.103 4.2.7

/// Each of these fills in what its application knows, and returns why it cannot authenticate, if it cannot.
std::optional<std::string> takeUsim(const std::optional<ApplicationFiles>& usim, Identity& identity) {
    if (!usim) {
        return "the card has no USIM";
    }
    if (!usim->subject.ok()) {
        return fmt::format("the card answered {} for EF_IMSI", describe(usim->subject.status));
    }
    identity.imsi = parseImsi(usim->subject.data).value_or("");
    if (identity.imsi.empty()) {
        return "the card's EF_IMSI holds no IMSI";
    }
    for (const auto& record : usim->numbers) {
        addOwnNumber(identity, parseMsisdn(record, usim->extensions).value_or(""));
    }
    return std::nullopt;
}

struct IsimFlaw {
    std::string cause;
    bool spoilt = false; ///< it holds something, and that is no identity
};

std::optional<IsimFlaw> takeIsim(const std::optional<ApplicationFiles>& isim, Identity& identity) {
    if (!isim) {
        return IsimFlaw{"the card has no ISIM, or no logical channel can be opened to it"};
    }
    const auto impi = parseText(isim->subject.data);
    if (impi == "") {
        return IsimFlaw{"the ISIM's EF_IMPI is blank or missing"};
    }
    if (!impi || !isPrivateIdentity(*impi)) {
        return IsimFlaw{"the ISIM's EF_IMPI holds no private identity of the form user@domain", true};
    }
    bool spoilt = false;
    for (const auto& record : isim->numbers) {
        const auto impu = parseText(record);
        if (impu && isPublicIdentity(*impu)) {
            identity.impus.push_back(*impu);
        } else if (impu != "") {
            spoilt = true;
        }
    }
    if (spoilt && identity.impus.empty()) {
        return IsimFlaw{"the ISIM's EF_IMPU holds no SIP or tel URI", true};
    }
    identity.impi = *impi;
    return std::nullopt;
}

unsigned mncLengthOf(const ApplicationFiles& usim, const Identity& identity, const Reading& reading,
                     std::string_view place) {
    for (const auto length : {reading.mncLength, parseMncLength(usim.administrative), usualMncLength(identity.imsi)}) {
        if (length) {
            return *length;
        }
    }
    if (identity.application == Application::Isim && !identity.impus.empty()) {
        return 2; // no name is derived from the IMSI
    }
    throw fault(place, "the card's EF_AD does not say how many digits its MNC has; set mnc-length to 2 or 3");
}

/// Throws PinNeeded. The arguments are those of Files::readQuickly().
Response readSubject(Application application, Files& files, std::size_t size, const Files::Judge& fits,
                     std::size_t selectedSize = 0) {
    auto subject = files.readQuickly(subjectFile(application), size, fits, selectedSize);
    if (subject.status == Status::PinNeeded || subject.status == Status::PinBlocked) {
        throw PinNeeded(files.place());
    }
    return subject;
}

bool tellsMncLength(ByteView file) {
    return parseMncLength(file).has_value();
}

} // namespace

const File& subjectFile(Application application) {
    return application == Application::Usim ? ef::imsi : ef::impi;
}

bool namesSubscriber(Application application, ByteView file) {
    return application == Application::Usim ? parseImsi(file).has_value()
                                            : isPrivateIdentity(parseText(file).value_or(""));
}

bool hasSubject(Application application, ByteView subject, Files& files) {
    const auto same = [subject](ByteView file) { return std::ranges::equal(file, subject); };
    return same(readSubject(application, files, subject.size(), same, subject.size()).data);
}

ApplicationFiles readApplication(Application application, Files& files) {
    const auto fits = std::bind_front(namesSubscriber, application);
    if (application == Application::Usim) {
        return {.subject = readSubject(application, files, imsiSize, fits, imsiSize),
                .administrative = files.readQuickly(ef::ad, adSize, tellsMncLength).data,
                .partial = true};
    }
    ApplicationFiles read{.subject = readSubject(application, files, usualImpiSize, fits)};
    if (!fits(read.subject.data)) {
        return read;
    }
    read.serviceTable = readServices(application, files);
    read.numbers = {files.firstRecordQuickly(ef::impu)};
    // The barring password needs a SIP URI, even where the document is under a tel URI.
    const auto first = parseText(read.numbers.front()).value_or("");
    read.partial = first.starts_with("sip:") && isPublicIdentity(first);
    if (!read.partial) {
        readNumbers(application, files, read);
    }
    return read;
}

Bytes readServices(Application application, Files& files) {
    const bool usim = application == Application::Usim;
    const auto size = ((usim ? usimGbaService : isimGbaService) + 7) / 8;
    return files.readQuickly(usim ? ef::ust : ef::ist, size, [](ByteView start) { return !start.empty(); }).data;
}

void readNumbers(Application application, Files& files, ApplicationFiles& read) {
    read.numbers = application == Application::Usim ? files.records(ef::msisdn, 10) : files.records(ef::impu, 16);
    if (application == Application::Usim && std::ranges::any_of(read.numbers, hasExtension)) {
        read.extensions = files.records(ef::ext5, 16);
    }
    read.partial = false;
}

Command readImsi() {
    return readByShortId(ef::imsi, imsiSize);
}

Bytes readSelectedImsi(ApduSession& session) {
    const auto file = session.send(readImsi());
    // In another directory it is another file. TS 31.102 4.2.2: the second byte ends in the bits 001.
    return file.ok() && parseImsi(file.data) && (file.data[1] & 0x07U) == 1 ? file.data : Bytes();
}

std::optional<ApplicationFiles> readSelectedUsim(ApduSession& session) {
    ApplicationFiles read{.subject = {.data = readSelectedImsi(session)}, .partial = true};
    if (!read.subject.data.empty()) {
        read.administrative = session.send(readByShortId(ef::ad, adSize)).data;
    }
    return tellsMncLength(read.administrative) ? std::optional(read) : std::nullopt;
}

std::string readVoicemail(ApduSession& session) {
    constexpr unsigned mailboxService = 47; // TS 31.102 4.2.8
    Files files(session);
    if (!hasService(files.read(ef::ust).data, mailboxService)) {
        return {};
    }
    // TS 31.102 4.2.62: the first byte names the record for voice, or none with 0. Some cards lack the file.
    const auto profiles = files.records(ef::mbi, 1);
    const unsigned index = profiles.empty() || profiles.front().empty() ? 1 : profiles.front().front();
    if (index == 0 || index == 0xFF) {
        return {};
    }
    const auto records = files.records(ef::mbdn, index);
    if (records.size() != index) {
        return {};
    }
    const auto extensions = hasExtension(records.back()) ? files.records(ef::ext6, 16) : std::vector<Bytes>();
    return parseDiallingNumber(records.back(), extensions).value_or("");
}

bool choosesIsim(const CardFiles& card, const Config& config) {
    Identity identity;
    takeUsim(card.usim, identity);
    const auto flaw = takeIsim(card.isim, identity);
    const auto chosen = config.readingOf(identity.imsi).application;
    return chosen ? chosen == Application::Isim : !flaw || flaw->spoilt;
}

Identity identify(const CardFiles& card, const Config& config, std::string_view place) {
    Identity identity;
    const auto usimFlaw = takeUsim(card.usim, identity);
    const auto isimFlaw = takeIsim(card.isim, identity);
    const auto reading = config.readingOf(identity.imsi);
    identity.application = choosesIsim(card, config) ? Application::Isim : Application::Usim;

    if (identity.application == Application::Isim) {
        if (isimFlaw) {
            throw fault(place, isimFlaw->cause + "; set sim-app = usim to do without it");
        }
        identity.gbaU = hasService(card.isim->serviceTable, isimGbaService);
    } else {
        if (usimFlaw) {
            throw fault(place, *usimFlaw + (isimFlaw ? "; Ut needs a personalised USIM or ISIM, not a 2G SIM"
                                                     : "; leave sim-app out to use its ISIM"));
        }
        identity.gbaU = hasService(card.usim->serviceTable, usimGbaService);
    }
    if (!usimFlaw) {
        identity.mncLength = mncLengthOf(*card.usim, identity, reading, place);
    }
    identity.partial = (card.usim && card.usim->partial) || (card.isim && card.isim->partial);
    identity.cardId = fingerprint(asBytes(fmt::format("{} {} {}", toHex(card.iccid), identity.imsi, identity.impi)));
    return identity;
}

std::string fingerprint(ByteView bytes) {
    std::array<std::uint8_t, EVP_MAX_MD_SIZE> digest{};
    if (EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, EVP_sha256(), nullptr) != 1) {
        throw Error(ErrorCode::Failed, "OpenSSL offers no SHA-256; check its configuration");
    }
    // Letters only, so that nobody takes a run of digits in a state file for a PIN or a number.
    std::string letters;
    for (const auto byte : ByteView(digest).first(20)) {
        letters += static_cast<char>('a' + byte % 26);
    }
    return letters;
}

} // namespace xcapclient::sim
