#pragma once

#include <cstdint>
#include <dbus/dbus.h>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// What goes to xcapd and comes back, in libdbus's terms: see dbus/org.xcapd.Xcap1.Line.xml.
namespace plugin {

struct Unref {
    void operator()(DBusMessage* message) const { dbus_message_unref(message); }
};
using Message = std::unique_ptr<DBusMessage, Unref>;

using Options = std::map<std::string, std::variant<std::string, std::uint32_t, bool>>;

inline Options forClasses(int sum, Options options = {}) {
    options["classes"] = static_cast<std::uint32_t>(sum);
    return options;
}

/// A method of a line.
struct Call {
    std::string method;
    std::vector<std::string> arguments;
    Options options;
    std::map<std::string, Options> wanted{}; ///< the statuses of Apply

    static Call toSwitch(bool on, const std::string& service, Options options = {}) {
        return {on ? "Activate" : "Deactivate", {service}, std::move(options)};
    }
};

struct Status {
    std::string state;
    std::string target;
    std::string number;
    std::optional<std::uint32_t> timer;
    bool perCall = false;
    std::uint32_t activeClasses = 0;

    [[nodiscard]] bool active() const { return state == "active"; }
};
using Statuses = std::map<std::string, Status>;

/// For each class of TS 27.007, the status that takes its calls. A query answers for all, whatever was asked, because
/// oFono puts the answer in the place of all that it knew.
std::map<int, Status> activeIn(const Statuses& statuses, const std::string& service);

struct Failure {
    std::string name; ///< one of xcapd's without its prefix, such as "Timeout"; or the whole name of the bus's own
    std::string message;
};

Message listLines();
Message encode(const std::string& line, const Call& call);

std::optional<Failure> failureIn(DBusMessage* reply);

/// The object path of the line whose property `Modem` is that, in the reply to listLines().
std::optional<std::string> lineIn(DBusMessage* reply, const std::string& modem);

Status statusIn(DBusMessage* reply);
/// What the option "with-all" has added to a status, or to one of Apply's.
Statuses allStatusesIn(DBusMessage* reply);

/// Empty unless it is a string.
std::string firstArgument(DBusMessage* message);

} // namespace plugin
