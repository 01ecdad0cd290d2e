#include "daemon.hpp"

#include "bus/bus_names.hpp"

#include <algorithm>

namespace settings {

void Daemon::connect() {
    manager_.reset();
    failure.reset();
    auto* connected = new Completion([this](GAsyncResult* result) {
        g_autoptr(GError) error = nullptr;
        auto* manager = g_dbus_object_manager_client_new_for_bus_finish(result, &error);
        if (manager == nullptr) {
            failure = {"NoDaemon", error->message};
            return changed_();
        }
        manager_.reset(manager, g_object_unref);
        for (const auto* signal : {"notify::name-owner", "object-added", "object-removed"}) {
            // Lines come in bursts, and the first to arrive need not be the one to show.
            on(manager, signal, [this] { later([this] { listLines(); }); });
        }
        for (const auto* signal : {"interface-proxy-signal", "interface-proxy-properties-changed"}) {
            on<GDBusObject*>(manager, signal, [this](GDBusObject* object) { heardFrom(object); });
        }
        listLines();
    });
    g_dbus_object_manager_client_new_for_bus(type_, G_DBUS_OBJECT_MANAGER_CLIENT_FLAGS_NONE, bus::service, bus::root,
                                             nullptr, nullptr, nullptr, nullptr, complete, connected);
    changed_();
}

/// The signal Changed, or a property: another caller has changed a setting, the card is another, or the line works
/// again. A line that has never been shown costs no request.
void Daemon::heardFrom(GDBusObject* object) {
    const auto found = std::ranges::find(lines, std::string(g_dbus_object_get_object_path(object)), &Line::path);
    if (found != lines.end() && ((*found)->failure || !(*found)->statuses.empty())) {
        (*found)->read([] {}, false);
    }
}

void Daemon::listLines() {
    if (!manager_) {
        return;
    }
    decltype(lines) present;
    g_autolist(GDBusObject) objects = g_dbus_object_manager_get_objects(manager_.get());
    for (const auto* each = objects; each != nullptr; each = each->next) {
        g_autoptr(GDBusInterface) interface =
            g_dbus_object_get_interface(G_DBUS_OBJECT(each->data), bus::lineInterface);
        if (auto* proxy = G_DBUS_PROXY(interface)) {
            const auto known = std::ranges::find(lines, proxy, &Line::proxy);
            present.push_back(known != lines.end() ? *known : std::make_shared<Line>(proxy, changed_));
        }
    }
    std::ranges::sort(present, {}, &Line::path);
    lines = std::move(present);
    failure.reset();
    if (lines.empty()) {
        explainNoLines();
    }
    changed_();
}

/// xcapd tells where it has looked for modems, or the bus why there is no xcapd.
void Daemon::explainNoLines() {
    auto* connection = g_dbus_object_manager_client_get_connection(G_DBUS_OBJECT_MANAGER_CLIENT(manager_.get()));
    auto* answered = new Completion([this, connection = retain(connection)](GAsyncResult* result) {
        g_autoptr(GError) error = nullptr;
        if (const auto reply = own(g_dbus_connection_call_finish(connection.get(), result, &error))) {
            g_autoptr(GVariant) searched = nullptr;
            g_variant_get(reply.get(), "(v)", &searched);
            failure = {"NoModem", g_variant_get_string(searched, nullptr)};
        } else {
            g_dbus_error_strip_remote_error(error);
            failure = {"NoDaemon", error->message};
        }
        changed_();
    });
    g_dbus_connection_call(connection, bus::service, bus::root, "org.freedesktop.DBus.Properties", "Get",
                           g_variant_new("(ss)", bus::daemonInterface, "Searched"), G_VARIANT_TYPE("(v)"),
                           G_DBUS_CALL_FLAGS_NO_AUTO_START, -1, nullptr, complete, answered);
}

} // namespace settings
