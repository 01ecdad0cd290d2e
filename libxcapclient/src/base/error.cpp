#include "text/text.hpp"

#include <array>
#include <xcapclient/error.hpp>

namespace xcapclient {

std::string_view name(ErrorCode code) {
    constexpr std::array names{"InvalidArgs",    "NotSupported", "Unreachable", "Timeout",  "Forbidden",
                               "NotProvisioned", "Rejected",     "Password",    "Conflict", "AuthFailed",
                               "SimError",       "Unconfirmed",  "BadResponse", "Failed"};
    return names.at(static_cast<std::size_t>(code));
}

std::string_view name(Reason reason) {
    constexpr std::array names{"",
                               "pause-data",
                               "own-number",
                               "no-voicemail",
                               "rule-refused",
                               "password-needed",
                               "password-wrong",
                               "password-locked",
                               "wrong-clock",
                               "outdated",
                               "past-end"};
    return names.at(static_cast<std::size_t>(reason));
}

// Messages quote servers and cards, so they are made safe here, once for all of them.
Error::Error(ErrorCode code, std::string_view message, Reason reason)
    : std::runtime_error(text::printable(message)), code_(code), reason_(reason) {}

} // namespace xcapclient
