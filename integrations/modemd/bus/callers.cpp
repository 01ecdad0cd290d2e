#include "bus/callers.hpp"

#include "remote.hpp"

#include <pwd.h>
#include <utility>

namespace modemd {

Callers::Callers(GDBusConnection* bus, Left left) : bus_(bus), left_(std::move(left)) {}

Callers::~Callers() {
    for (const auto& [caller, watch] : watches_) {
        g_bus_unwatch_name(watch);
    }
}

bool Callers::admit(GDBusMethodInvocation* call) {
    const char* caller = g_dbus_method_invocation_get_sender(call);
    if (watches_.contains(caller)) {
        return true;
    }
    if (!isTrusted(caller)) {
        g_dbus_method_invocation_return_error_literal(call, G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED,
                                                      "xcap-modemd answers only root and the user xcapd");
        return false;
    }
    watches_[caller] = g_bus_watch_name_on_connection(
        bus_, caller, G_BUS_NAME_WATCHER_FLAGS_NONE, nullptr,
        [](GDBusConnection*, const char* name, gpointer self) { static_cast<Callers*>(self)->forget(name); }, this,
        nullptr);
    return true;
}

/// It waits for the bus itself only, once for each caller, and so keeps that caller's calls in order.
bool Callers::isTrusted(const char* caller) {
    guint32 user = 0;
    try {
        g_variant_get(remote::askBus("GetConnectionUnixUser", "(u)", g_variant_new("(s)", caller)).get(), "(u)", &user);
    } catch (const Failure&) {
        return false; // it has left
    }
    if (user == 0) {
        return true;
    }
    const passwd* daemon = ::getpwnam("xcapd");
    return daemon != nullptr && daemon->pw_uid == user;
}

void Callers::forget(const std::string& caller) {
    if (const auto watch = watches_.extract(caller)) {
        g_bus_unwatch_name(watch.mapped());
        left_(caller);
    }
}

} // namespace modemd
