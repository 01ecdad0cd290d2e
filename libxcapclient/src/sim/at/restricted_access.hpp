#pragma once

#include "sim/at/modem.hpp"
#include "sim/files.hpp"

namespace xcapclient::sim::at {

/// File commands through +CRSM (TS 27.007 8.18), for which the modem does the selecting, so that its own view of
/// the basic channel stays true. It reaches the master file and the USIM.
class RestrictedAccess {
public:
    explicit RestrictedAccess(Modem& modem) : modem_(modem) {}

    /// Whether the APDU is one that transmit() can put into a +CRSM.
    static bool carries(ByteView apdu);

    /// Whether the modem reaches `file` in this way.
    bool reaches(const File& file, const Context& context);
    /// A command that the modem refuses gets the status of a missing file.
    Bytes transmit(ByteView apdu, const Context& context);

private:
    std::optional<Bytes> select(unsigned id, const Context& context);
    std::optional<Bytes> access(std::string_view arguments, std::string_view data, const Context& context);

    Modem& modem_;
    unsigned selected_ = 0;
    std::optional<Bytes> reached_; ///< what reaches() was told, for a SELECT of that file straight after it
    bool givesPath_ = false;
    std::string_view information_; ///< the spelling that this modem takes, once it is known
    bool informationKnown_ = false;
};

} // namespace xcapclient::sim::at
