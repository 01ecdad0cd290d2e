#include "bus/export.hpp"

#include "bus/values.hpp"
#include "interfaces.hpp"

#include <pwd.h>
#include <utility>

namespace modemd {
namespace {

GDBusInterfaceInfo* exportedInterface(const char* name) {
    static const auto nodes = [] {
        std::vector<GDBusNodeInfo*> parsed;
        for (const char* xml : interfaceFiles) {
            parsed.push_back(g_dbus_node_info_new_for_xml(xml, nullptr));
        }
        return parsed;
    }();
    for (auto* node : nodes) {
        if (auto* found = g_dbus_node_info_lookup_interface(node, name)) {
            return found;
        }
    }
    return nullptr;
}

/// It waits for the bus itself only, once for each caller, and so keeps that caller's calls in order.
bool isTrusted(const char* caller) {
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

} // namespace

bool Callers::admit(GDBusConnection* bus, const std::string& caller) {
    if (!admitted_.contains(caller) && !isTrusted(caller.c_str())) {
        return false;
    }
    admitted_.try_emplace(caller, bus, caller.c_str(), [this, caller](const std::string& owner) {
        if (owner.empty()) {
            left_(admitted_.extract(caller).key());
        }
    });
    return true;
}

Export::Export(GDBusConnection* bus, Callers& callers, const std::string& path,
               std::initializer_list<const char*> interfaces, Handler handler)
    : bus_(bus), callers_(callers), handler_(std::move(handler)) {
    static const GDBusInterfaceVTable table{
        .method_call = [](GDBusConnection*, const char*, const char*, const char*, const char*, GVariant*,
                          GDBusMethodInvocation* call, gpointer self) { static_cast<Export*>(self)->receive(call); }};
    for (const char* name : interfaces) {
        registrations_.push_back(g_dbus_connection_register_object(bus, path.c_str(), exportedInterface(name), &table,
                                                                   this, nullptr, nullptr));
    }
}

Export::~Export() {
    for (const auto registration : registrations_) {
        g_dbus_connection_unregister_object(bus_, registration);
    }
}

void Export::receive(GDBusMethodInvocation* call) {
    if (!callers_.admit(bus_, g_dbus_method_invocation_get_sender(call))) {
        g_dbus_method_invocation_return_error_literal(call, G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED,
                                                      "xcap-modemd answers only root and the user xcapd");
        return;
    }
    try {
        handler_(call);
    } catch (const Failure& failure) {
        values::refuse(call, failure);
    }
}

} // namespace modemd
