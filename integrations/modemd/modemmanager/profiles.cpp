#include "modemmanager/profiles.hpp"

#include <ModemManager.h>
#include <utility>

namespace modemd {

StoredProfiles::StoredProfiles(const remote::Service& manager, std::string modem)
    : manager_(manager), modem_(std::move(modem)),
      subscription_(g_dbus_connection_signal_subscribe(
          manager.bus(), nullptr, MM_DBUS_INTERFACE_MODEM_MODEM3GPP_PROFILEMANAGER, "Updated", modem_.c_str(), nullptr,
          G_DBUS_SIGNAL_FLAGS_NONE,
          [](GDBusConnection*, const char*, const char*, const char*, const char*, GVariant*, gpointer self) {
              static_cast<StoredProfiles*>(self)->keptUntil_ = {};
          },
          this, nullptr)) {}

StoredProfiles::~StoredProfiles() {
    g_dbus_connection_signal_unsubscribe(manager_.bus(), subscription_);
}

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
    try {
        for (auto& profile : remote::children(remote::child(manager_.call(modem_, method), 0))) {
            kept_.emplace_back(std::move(profile));
        }
        keptUntil_ = now + 1min;
    } catch (const remote::CallFailure& failure) {
        g_debug("no profiles: %s", failure.what());
    }
    return kept_;
}

} // namespace modemd
