#pragma once

#include "modemmanager/modem.hpp"

#include <chrono>
#include <set>

namespace modemd {

/// A modem's APN profiles. ModemManager asks the modem each time, so its answer is kept until it signals a change, and
/// for a minute at most, since it does not see every one. Used on one worker.
class StoredProfiles {
public:
    StoredProfiles(const remote::Service& manager, const ManagedModem& modem);

    /// None where the modem does not tell.
    std::vector<remote::Properties> list();
    /// Of one of those. ModemManager drops that bit of a QMI profile's type, so the modem is asked.
    bool isForXcap(const remote::Properties& profile);

private:
    const remote::Service& manager_;
    const ManagedModem& modem_;
    std::vector<remote::Properties> kept_;
    std::chrono::steady_clock::time_point keptUntil_;
    std::optional<std::set<std::int64_t>> forUt_; ///< by id
    remote::Subscription updates_;
};

} // namespace modemd
