// A modem's plugin asks for its drivers by name, and oFono takes the one of that name that was registered last.
#include "drivers.hpp"

#include <array>
#include <glib.h>
#include <ofono/plugin.h>

namespace plugin {
namespace {

struct Drivers {
    explicit Drivers(const char* name)
        : forwarding(forwardingDriver(name)), barring(barringDriver(name)), settings(settingsDriver(name)) {}

    ofono_call_forwarding_driver forwarding;
    ofono_call_barring_driver barring;
    ofono_call_settings_driver settings;
};

const std::array<Drivers, 4> allDrivers{Drivers("atmodem"), Drivers("binder"), Drivers("ril"), Drivers("rilmodem")};
guint secondRegistration = 0;

/// Most networks leave call waiting and caller ID to the handset (IR.92 2.3), where only the modem's driver reaches.
bool takesCallSettings() {
    return g_strcmp0(g_getenv("XCAP_CALL_SETTINGS"), "1") == 0;
}

void registerDrivers() {
    for (const auto& drivers : allDrivers) {
        ofono_call_forwarding_driver_register(&drivers.forwarding);
        ofono_call_barring_driver_register(&drivers.barring);
        if (takesCallSettings()) {
            ofono_call_settings_driver_register(&drivers.settings);
        }
    }
}

void unregisterDrivers() {
    for (const auto& drivers : allDrivers) {
        ofono_call_forwarding_driver_unregister(&drivers.forwarding);
        ofono_call_barring_driver_unregister(&drivers.barring);
        ofono_call_settings_driver_unregister(&drivers.settings);
    }
}

/// The low priority starts this plugin after the others. But the binder plugin registers its drivers later still, from
/// an idle callback of Sailfish's slot manager, so ours go on top once more when that has run.
int start() {
    registerDrivers();
    secondRegistration = g_idle_add_full(
        G_PRIORITY_LOW,
        [](gpointer) {
            secondRegistration = 0;
            unregisterDrivers();
            registerDrivers();
            return G_SOURCE_REMOVE;
        },
        nullptr, nullptr);
    return 0;
}

void stop() {
    if (secondRegistration != 0) {
        g_source_remove(secondRegistration);
    }
    unregisterDrivers();
}

} // namespace
} // namespace plugin

OFONO_PLUGIN_DEFINE(xcap, "Supplementary services through xcapd", OFONO_VERSION, OFONO_PLUGIN_PRIORITY_LOW,
                    plugin::start, plugin::stop)
