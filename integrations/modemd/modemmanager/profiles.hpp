#pragma once

#include "remote.hpp"

#include <chrono>

namespace modemd {

/// A modem's APN profiles. ModemManager asks the modem each time, so its answer is kept until it signals a change, and
/// for a minute at most, since it does not see every one. Used on one worker.
class StoredProfiles {
public:
    StoredProfiles(const remote::Service& manager, std::string modem);
    StoredProfiles(const StoredProfiles&) = delete;
    StoredProfiles& operator=(const StoredProfiles&) = delete;
    ~StoredProfiles();

    /// None where the modem does not tell.
    std::vector<remote::Properties> list();

private:
    const remote::Service& manager_;
    std::string modem_;
    std::vector<remote::Properties> kept_;
    std::chrono::steady_clock::time_point keptUntil_;
    guint subscription_;
};

} // namespace modemd
