#pragma once

#include "modemmanager/modem.hpp"

#include <chrono>
#include <set>

namespace modemd {

/// Such as IMS or MMS, and not the Internet as well.
bool isTypedOtherwise(const remote::Properties& settings);

/// What ModemManager knows of a modem's APNs: from its profiles, its attach, and the bearers that it has had.
class ApnSettings {
public:
    /// `ours` is the path of our own bearer, which tells nothing. All three outlive this object.
    ApnSettings(const remote::Service& manager, const ManagedModem& modem, const std::string& ours);

    std::vector<Apn> profiles();
    /// The likeliest first.
    std::vector<Apn> internetApns();
    /// PAP or CHAP, as the modem's own settings for that APN have it; 0 leaves the choice to ModemManager.
    guint32 authenticationOf(const Apn& apn);
    /// A bearer that was asked for by its profile has its APN and type only there.
    remote::Properties settingsOf(const remote::Properties& bearer);

private:
    std::vector<remote::Properties> storedProfiles();
    bool isForXcap(const remote::Properties& profile);
    std::vector<remote::Properties> knownSettings();
    [[nodiscard]] remote::Properties attachSettings() const;
    bool isForAnotherService(const remote::Properties& settings);

    const remote::Service& manager_;
    const ManagedModem& modem_;
    const std::string& ours_;
    std::vector<remote::Properties> kept_;
    std::chrono::steady_clock::time_point keptUntil_;
    std::optional<std::set<std::int64_t>> forUt_; ///< by id
    remote::Subscription updates_;
};

} // namespace modemd
