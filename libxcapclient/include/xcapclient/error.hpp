#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <xcapclient/export.hpp>

namespace xcapclient {

/// Why a call failed. After every code but Unconfirmed, the network is as it was before the call.
enum class ErrorCode {
    InvalidArgs,    ///< refused before anything was written
    NotSupported,   ///< a valid request that Ut cannot carry; no I/O was done
    Unreachable,    ///< DNS, connection, TLS or 503; for a read also 502 and 504
    Timeout,        ///< the deadline passed
    Forbidden,      ///< 403: no Ut for this user
    NotProvisioned, ///< no document; or no such service or rule, and it cannot be created
    Rejected,       ///< the server refused the change
    Password,       ///< the barring password is missing or wrong
    Conflict,       ///< the document kept changing, or the server refuses its own ETag
    AuthFailed,     ///< BSF or XCAP authentication, in either direction
    SimError,       ///< no reader, no card, a locked card, a silent modem
    Unconfirmed,    ///< a write went out, and its result could not be established or undone
    BadResponse,    ///< an unusable reply
    Failed,         ///< anything else, such as a cancelled call
};

/// The enumerator's own spelling, such as "InvalidArgs".
XCAPCLIENT_API std::string_view name(ErrorCode code);

/// Tells apart, within a code, the failures that a phone's owner can do something about.
enum class Reason {
    None,
    PauseData,      ///< Internet data must be paused for the call
    OwnNumber,      ///< the document was not found, and the line's own number may lead to it
    NoVoicemail,    ///< no voicemail number is known
    RuleRefused,    ///< the operator allows no such rule
    PasswordNeeded, ///< these three are about the barring password
    PasswordWrong,
    PasswordLocked, ///< the server says so, or it has refused three in a row
    WrongClock,     ///< this device's differs from the server's
    Outdated,       ///< the service no longer has the version that was given
    PastEnd,        ///< the end of the period has passed
};

/// Such as "wrong-clock"; empty for None.
XCAPCLIENT_API std::string_view name(Reason reason);

/// The message names the step, the cause and what to try. It is valid UTF-8 without control characters, and holds
/// no secret.
class XCAPCLIENT_API Error : public std::runtime_error {
public:
    Error(ErrorCode code, std::string_view message, Reason reason = Reason::None);

    [[nodiscard]] ErrorCode code() const noexcept { return code_; }
    [[nodiscard]] Reason reason() const noexcept { return reason_; }

private:
    ErrorCode code_;
    Reason reason_;
};

} // namespace xcapclient
