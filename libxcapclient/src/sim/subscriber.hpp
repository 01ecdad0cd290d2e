#pragma once

#include "sim/files.hpp"

/// From the files of the two applications to one Identity.
namespace xcapclient::sim {

/// What one application holds, not yet judged.
struct ApplicationFiles {
    Response subject; ///< EF_IMSI or EF_IMPI
    Bytes serviceTable;
    Bytes administrative;          ///< the USIM's EF_AD
    std::vector<Bytes> numbers;    ///< EF_MSISDN or EF_IMPU
    std::vector<Bytes> extensions; ///< EF_EXT5, as far as EF_MSISDN may need it
    bool partial = false;          ///< `numbers` has not been read to its end
};

struct CardFiles {
    std::optional<ApplicationFiles> usim;
    std::optional<ApplicationFiles> isim;
    Bytes iccid;

    std::optional<ApplicationFiles>& of(Application application) {
        return application == Application::Usim ? usim : isim;
    }
};

/// EF_IMSI or EF_IMPI.
const File& subjectFile(Application application);
/// Whether `file` is an EF_IMSI or EF_IMPI with an identity in it.
bool namesSubscriber(Application application, ByteView file);
/// Whether EF_IMSI or EF_IMPI still starts with `subject`. This and the next throw PinNeeded.
bool hasSubject(Application application, ByteView subject, Files& files);

/// All that the first request needs, but for the USIM's service table.
ApplicationFiles readApplication(Application application, Files& files);
/// EF_UST or EF_IST, as far as GBA.
Bytes readServices(Application application, Files& files);
/// What readApplication() has left out of `read`.
void readNumbers(Application application, Files& files, ApplicationFiles& read);

/// By its short identifier.
Command readImsi();
/// On the session of Transport::basicChannel(): EF_IMSI, or nothing where that is not what comes.
Bytes readSelectedImsi(ApduSession& session);
/// The same for what readApplication() reads.
std::optional<ApplicationFiles> readSelectedUsim(ApduSession& session);

/// From the USIM. Empty where it has none.
std::string readVoicemail(ApduSession& session);

/// Whether it is the ISIM that authenticates.
bool choosesIsim(const CardFiles& card, const Config& config);
/// Throws SimError where the card gives no usable identity.
Identity identify(const CardFiles& card, const Config& config, std::string_view place);

/// A short name for some bytes, from which they cannot be read off.
std::string fingerprint(ByteView bytes);

} // namespace xcapclient::sim
