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

/// The message names the step, the cause and what to try. It is valid UTF-8 without control characters, and holds
/// no secret.
class XCAPCLIENT_API Error : public std::runtime_error {
public:
    Error(ErrorCode code, std::string_view message);

    [[nodiscard]] ErrorCode code() const noexcept { return code_; }

private:
    ErrorCode code_;
};

} // namespace xcapclient
