#include "bus/export.hpp"

#include "interfaces.hpp"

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

} // namespace

Export::Export(GDBusConnection* bus, const std::string& path, std::initializer_list<const char*> interfaces,
               Handler handler)
    : bus_(bus), handler_(std::move(handler)) {
    static const GDBusInterfaceVTable table{
        .method_call = [](GDBusConnection*, const char*, const char*, const char*, const char*, GVariant*,
                          GDBusMethodInvocation* call, gpointer self) { static_cast<Export*>(self)->handler_(call); }};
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

} // namespace modemd
