#pragma once

#include "glib.hpp"
#include "slot.hpp"

#include <chrono>
#include <functional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

/// Blocking calls to a modem manager, for the workers. A proxy's cache would go stale there: a worker's context runs
/// only while it has a job.
namespace modemd::remote {

/// An a{sv}. What is missing, or has another type, reads as empty, 0 or false.
class Properties {
public:
    Properties() = default;
    explicit Properties(Variant dictionary) : dictionary_(std::move(dictionary)) {}

    /// An "s" or an "o".
    [[nodiscard]] std::string text(const char* key) const;
    /// An "as" or an "ao".
    [[nodiscard]] std::vector<std::string> texts(const char* key) const;
    /// A "u" or an "i".
    [[nodiscard]] std::int64_t number(const char* key, std::int64_t otherwise = 0) const;
    [[nodiscard]] bool flag(const char* key, bool otherwise = false) const;
    [[nodiscard]] Properties nested(const char* key) const { return Properties(find(key, "a{sv}")); }
    [[nodiscard]] bool lists(const char* key, const std::string& entry) const;
    /// Of a modem, in either manager: its maker, model and firmware.
    [[nodiscard]] std::string model() const {
        return text("Manufacturer") + ", " + text("Model") + ", " + text("Revision");
    }
    [[nodiscard]] Variant find(const char* key, const char* type) const;

private:
    std::shared_ptr<GVariant> dictionary_;
};

struct Entry {
    std::string path;
    Properties properties;
};

Variant child(const Variant& container, std::size_t index);
std::vector<Variant> children(const Variant& container);
/// Of a reply whose first argument is an "s" or an "o".
std::string textOf(const Variant& reply);
/// Of a reply whose first argument is an a(oa{sv}) or an a{oa{sv}}.
std::vector<Entry> entries(const Variant& reply);

class CallFailure : public Failure {
public:
    CallFailure(Kind kind, const std::string& service, GError& error);

    [[nodiscard]] bool is(GQuark otherDomain, int otherCode) const {
        return domain == otherDomain && code == otherCode;
    }
    /// Whether the D-Bus name of the error ends so.
    [[nodiscard]] bool isNamed(std::string_view ending) const { return name.ends_with(ending); }
    /// The service has not answered, so it may still be at work.
    [[nodiscard]] bool timedOut() const { return is(G_IO_ERROR, G_IO_ERROR_TIMED_OUT); }

    GQuark domain;
    int code;
    std::string name; ///< on D-Bus; empty for a local error
};

struct Method {
    const char* interface;
    const char* name;
    const char* replyType = "()";
    std::chrono::seconds timeout{10};
};

/// A service on the system bus, which no call starts.
class Service {
public:
    /// oFono has a method GetProperties in each interface, in place of org.freedesktop.DBus.Properties.
    enum class Dialect { Standard, Ofono };

    /// `title` begins the message of each failure, which is of that kind.
    Service(std::string title, std::string busName, Failure::Kind kind, Dialect dialect = Dialect::Standard);

    /// The instance that runs now. Its object paths mean nothing to the next one.
    [[nodiscard]] Service pinned() const;
    [[nodiscard]] const std::string& busName() const { return busName_; }
    [[nodiscard]] GDBusConnection* bus() const { return bus_.get(); }

    /// Takes floating `arguments`, and throws CallFailure.
    Variant call(const std::string& path, const Method& method, GVariant* arguments = nullptr,
                 const std::stop_token& stop = {}) const;
    [[nodiscard]] Properties read(const std::string& path, const char* interface) const;
    /// Empty where the object has gone, or lacks the interface: a modem's come and go with its power, card and driver.
    [[nodiscard]] Properties readIfThere(const std::string& path, const char* interface) const;
    /// Asks `holds` now, and after each signal of that object. False where the time runs out first.
    bool await(const std::string& path, const std::function<bool()>& holds, std::chrono::seconds limit) const;

private:
    std::string title_;
    std::string busName_;
    Failure::Kind kind_;
    Dialect dialect_;
    Object<GDBusConnection> bus_;
};

/// Hears signals while it lives, in the context of the thread that makes it.
class Subscription {
public:
    /// What is null matches anything.
    struct Match {
        const char* sender = nullptr;
        const char* path = nullptr;
        const char* interface = nullptr;
        const char* member = nullptr;
        const char* firstArgument = nullptr;
    };
    using Handler = std::function<void(std::string_view member, GVariant* arguments)>;

    Subscription(GDBusConnection* bus, const Match& match, Handler handler);
    Subscription(const Subscription&) = delete;
    ~Subscription() { g_dbus_connection_signal_unsubscribe(bus_, id_); }

private:
    GDBusConnection* bus_;
    guint id_;
};

/// Tells who owns a bus name, at first and after each change; empty for nobody. One owner never follows another at
/// once.
class NameWatch {
public:
    using Handler = std::function<void(const std::string& owner)>;

    NameWatch(GDBusConnection* bus, const char* name, Handler handler);
    NameWatch(const NameWatch&) = delete;
    ~NameWatch() { g_bus_unwatch_name(id_); }

private:
    guint id_;
};

/// A method of the bus itself.
Variant askBus(const char* method, const char* replyType, GVariant* arguments);

} // namespace modemd::remote
