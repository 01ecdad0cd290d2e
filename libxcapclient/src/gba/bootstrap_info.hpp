#pragma once

#include <chrono>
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

} // namespace xcapclient::gba
