#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace xcapclient::gba {

/// The body of the BSF's 200 (TS 24.109 annex C).
struct BootstrapInfo {
    std::string btid;
    std::string lifetime; ///< as written, for the card
    std::chrono::sys_seconds expiry;
};

/// Throws BadResponse, with the cause alone.
BootstrapInfo parseBootstrapInfo(std::string_view body);

/// xs:dateTime. A fraction is dropped, and a time without a zone is taken as UTC.
std::optional<std::chrono::sys_seconds> parseDateTime(std::string_view value);

} // namespace xcapclient::gba
