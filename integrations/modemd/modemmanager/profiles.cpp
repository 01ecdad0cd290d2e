#include "modemmanager/profiles.hpp"

#include "qmi/profiles.hpp"

#include <ModemManager.h>
#include <utility>

namespace modemd {

StoredProfiles::StoredProfiles(const remote::Service& manager, const ManagedModem& modem)
    : manager_(manager), modem_(modem),
      updates_(manager.bus(),
               {nullptr, modem.path.c_str(), MM_DBUS_INTERFACE_MODEM_MODEM3GPP_PROFILEMANAGER, "Updated"},
               [this](auto...) { keptUntil_ = {}; }) {}

std::vector<remote::Properties> StoredProfiles::list() {
    using namespace std::chrono_literals;
    constexpr remote::Method method{MM_DBUS_INTERFACE_MODEM_MODEM3GPP_PROFILEMANAGER, "List", "(aa{sv})", 5s};
    while (g_main_context_iteration(g_main_context_get_thread_default(), FALSE) != FALSE) { // signals wait there
    }
    const auto now = std::chrono::steady_clock::now();
    if (now < keptUntil_) {
        return kept_;
    }
    kept_.clear();
    forUt_.reset();
    try {
        for (auto& profile : remote::children(remote::child(manager_.call(modem_.path, method), 0))) {
            kept_.emplace_back(std::move(profile));
        }
        keptUntil_ = now + 1min;
    } catch (const remote::CallFailure& failure) {
        g_debug("no profiles: %s", failure.what());
    }
    return kept_;
}

bool StoredProfiles::isForXcap(const remote::Properties& profile) {
    if (!forUt_ && !modem_.qmiPort.empty()) {
        forUt_.emplace();
        for (const auto& each : kept_) {
            forUt_->insert(each.number("profile-id"));
        }
        forUt_ = qmiProfilesForUt(modem_.qmiPort, *forUt_);
    }
    return (profile.number("apn-type") & MM_BEARER_APN_TYPE_XCAP) != 0 ||
           (forUt_ && forUt_->contains(profile.number("profile-id")));
}

} // namespace modemd
