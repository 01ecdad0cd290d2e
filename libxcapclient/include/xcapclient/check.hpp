#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>
#include <xcapclient/error.hpp>

namespace xcapclient {

/// One step on the way from the card to the document.
struct Step {
    std::string name; ///< "card", "names", "bearer", "dns", "connect", "bootstrap" or "document"
    bool ok = false;
    /// What was found; after a failure, the cause and what to try. It may name the user's identity, and no secret.
    /// Valid UTF-8 without control characters.
    std::string text;
    std::optional<ErrorCode> error; ///< unless `ok`
    std::chrono::milliseconds duration{};
    /// For "names": the lines of xcapd.conf that would fix what a search has found. Otherwise empty.
    std::string settings{};
    /// For "document": where calls go now, a sentence each.
    std::vector<std::string> calls{};
    /// For the last step: when this card's last failed change was, and why, as far as the record goes back.
    std::string failedChange{};
};

} // namespace xcapclient
