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
};

struct CardFiles {
    std::optional<ApplicationFiles> usim;
    std::optional<ApplicationFiles> isim;
    Bytes iccid;
};

/// Reads EF_IMSI or EF_IMPI, of which `size` bytes where it is given. Throws PinNeeded.
Response readSubject(Application application, ApduSession& session, const Context& context, std::size_t size = 0);

ApplicationFiles readApplication(Application application, ApduSession& session, const Context& context);

/// From the USIM. Empty where it has none.
std::string readVoicemail(ApduSession& session, const Context& context);

/// Chooses the application that authenticates. Throws SimError where the card gives no usable identity.
Identity identify(const CardFiles& card, const Config& config, std::string_view place);

/// A short name for some bytes, from which they cannot be read off.
std::string fingerprint(ByteView bytes);

} // namespace xcapclient::sim
