#include "remote.hpp"

#include "text/text.hpp"
#include "wait.hpp"

#include <algorithm>

namespace modemd::remote {
namespace {

constexpr const char* busItself = "org.freedesktop.DBus";
constexpr const char* busPath = "/org/freedesktop/DBus";

using OwnedError = Owned<GError, g_error_free>;

std::string nameOf(const GError& error) {
    const Owned<char, g_free> name(g_dbus_error_get_remote_error(&error));
    return name ? name.get() : "";
}

std::string messageOf(const GError& error) {
    const OwnedError copy(g_error_copy(&error));
    g_dbus_error_strip_remote_error(copy.get());
    return xcapclient::text::printable(xcapclient::text::excerpt(copy->message, 200));
}

} // namespace

Variant Properties::find(const char* key, const char* type) const {
    return Variant(dictionary_ ? g_variant_lookup_value(dictionary_.get(), key, G_VARIANT_TYPE(type)) : nullptr);
}

std::string Properties::text(const char* key) const {
    for (const char* type : {"s", "o"}) {
        if (const auto value = find(key, type)) {
            return g_variant_get_string(value.get(), nullptr);
        }
    }
    return {};
}

std::vector<std::string> Properties::texts(const char* key) const {
    std::vector<std::string> result;
    for (const char* type : {"as", "ao"}) {
        for (const auto& entry : children(find(key, type))) {
            result.emplace_back(g_variant_get_string(entry.get(), nullptr));
        }
    }
    return result;
}

std::int64_t Properties::number(const char* key, std::int64_t otherwise) const {
    if (const auto value = find(key, "u")) {
        return g_variant_get_uint32(value.get());
    }
    const auto value = find(key, "i");
    return value ? g_variant_get_int32(value.get()) : otherwise;
}

bool Properties::flag(const char* key, bool otherwise) const {
    const auto value = find(key, "b");
    return value ? g_variant_get_boolean(value.get()) != FALSE : otherwise;
}

bool Properties::lists(const char* key, const std::string& entry) const {
    return std::ranges::count(texts(key), entry) > 0;
}

Variant child(const Variant& container, std::size_t index) {
    return Variant(g_variant_get_child_value(container.get(), index));
}

std::vector<Variant> children(const Variant& container) {
    std::vector<Variant> result(container ? g_variant_n_children(container.get()) : 0);
    for (std::size_t index = 0; index < result.size(); ++index) {
        result[index] = child(container, index);
    }
    return result;
}

std::string textOf(const Variant& reply) {
    return g_variant_get_string(child(reply, 0).get(), nullptr);
}

std::vector<Entry> entries(const Variant& reply) {
    std::vector<Entry> result;
    for (const auto& entry : children(child(reply, 0))) {
        result.push_back({textOf(entry), Properties(child(entry, 1))});
    }
    return result;
}

CallFailure::CallFailure(Kind kind, const std::string& service, GError& error)
    : Failure(kind, service + ": " + messageOf(error)), domain(error.domain), code(error.code), name(nameOf(error)) {}

Service::Service(std::string title, std::string busName, Failure::Kind kind, Dialect dialect)
    : title_(std::move(title)), busName_(std::move(busName)), kind_(kind), dialect_(dialect) {
    GError* error = nullptr;
    bus_.reset(g_bus_get_sync(G_BUS_TYPE_SYSTEM, nullptr, &error));
    if (!bus_) {
        throw CallFailure(kind_, "the system bus", *OwnedError(error));
    }
}

Service Service::pinned() const {
    const auto reply = Service(title_, busItself, kind_)
                           .call(busPath, {busItself, "GetNameOwner", "(s)"}, g_variant_new("(s)", busName_.c_str()));
    return {title_, textOf(reply), kind_, dialect_};
}

Variant Service::call(const std::string& path, const Method& method, GVariant* arguments,
                      const std::stop_token& stop) const {
    const Object<GCancellable> cancellable(g_cancellable_new());
    const std::stop_callback cancel(stop, [&cancellable] { g_cancellable_cancel(cancellable.get()); });
    GError* error = nullptr;
    Variant reply(
        g_dbus_connection_call_sync(bus_.get(), busName_.c_str(), path.c_str(), method.interface, method.name,
                                    arguments, G_VARIANT_TYPE(method.replyType), G_DBUS_CALL_FLAGS_NO_AUTO_START,
                                    static_cast<int>(method.timeout.count() * 1000), cancellable.get(), &error));
    if (!reply) {
        throw CallFailure(kind_, title_, *OwnedError(error));
    }
    return reply;
}

Properties Service::read(const std::string& path, const char* interface) const {
    if (dialect_ == Dialect::Ofono) {
        return Properties(child(call(path, {interface, "GetProperties", "(a{sv})"}), 0));
    }
    constexpr Method getAll{"org.freedesktop.DBus.Properties", "GetAll", "(a{sv})"};
    return Properties(child(call(path, getAll, g_variant_new("(s)", interface)), 0));
}

Properties Service::readIfThere(const std::string& path, const char* interface) const {
    try {
        return read(path, interface);
    } catch (const CallFailure& failure) {
        if (failure.timedOut()) {
            throw;
        }
        return {};
    }
}

bool Service::await(const std::string& path, const std::function<bool()>& holds, std::chrono::seconds limit) const {
    const Subscription wakeUp(bus(), {.sender = busName_.c_str(), .path = path.c_str()}, [](auto...) {});
    return waitUntil(holds, limit, G_PRIORITY_DEFAULT); // signals that keep coming must not starve the timer
}

Subscription::Subscription(GDBusConnection* bus, const Match& match, Handler handler)
    : bus_(bus),
      id_(g_dbus_connection_signal_subscribe(
          bus, match.sender, match.interface, match.member, match.path, match.firstArgument, G_DBUS_SIGNAL_FLAGS_NONE,
          [](GDBusConnection*, const char*, const char*, const char*, const char* member, GVariant* arguments,
             gpointer data) { (*static_cast<Handler*>(data))(member, arguments); },
          new Handler(std::move(handler)), [](gpointer data) { delete static_cast<Handler*>(data); })) {}

NameWatch::NameWatch(GDBusConnection* bus, const char* name, Handler handler)
    : id_(g_bus_watch_name_on_connection(
          bus, name, G_BUS_NAME_WATCHER_FLAGS_NONE,
          [](GDBusConnection*, const char*, const char* owner, gpointer data) {
              (*static_cast<Handler*>(data))(owner);
          },
          [](GDBusConnection*, const char*, gpointer data) { (*static_cast<Handler*>(data))(""); },
          new Handler(std::move(handler)), [](gpointer data) { delete static_cast<Handler*>(data); })) {}

Variant askBus(const char* method, const char* replyType, GVariant* arguments) {
    return Service("the system bus", busItself, Failure::Kind::Failed)
        .call(busPath, {busItself, method, replyType}, arguments);
}

} // namespace modemd::remote
