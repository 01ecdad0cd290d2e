#pragma once

#include "toolkit.hpp"

#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace settings {

using Strings = std::vector<std::string>;

// clang-format off
enum class Cause {
    InvalidArgs, NotSupported, Unreachable, Timeout, Forbidden, NotProvisioned, Rejected, Password, Conflict,
    AuthFailed, SimError, Unconfirmed, AccessDenied, BadResponse, Busy, Failed, // xcapd's errors
    SimLocked, NoModem, NoDaemon, // also for one that does not answer
};
// clang-format on

struct Failure {
    Cause cause;
    std::string message;
    bool operator==(const Failure&) const = default;
};

/// The keys of dbus/org.xcapd.Xcap1.Line.xml that are shown.
struct Status {
    bool active = false, provisioned = false, expired = false, passwordRequired = false;
    unsigned timer = 0;
    std::string target, number, group, summary;
    Strings identities, overriddenBy, otherRules, notes;
    Time end;

    [[nodiscard]] bool hasNumbers() const { return !target.empty() || !identities.empty(); }
};
using Statuses = std::map<std::string, Status>;
Statuses readStatuses(GVariant* reply);
/// One that is missing is off.
Status statusIn(const Statuses& statuses, const std::string& key);

using Options = std::map<std::string, std::variant<bool, unsigned, std::string, Strings>>;
struct Request {
    const char* method;
    Strings arguments;
    Options options;
};

/// What the user asked for with one tap.
struct Change {
    std::string key;                     ///< of the control that waits for it
    bool on;                             ///< where its switch stands meanwhile
    std::vector<Request> requests;       ///< made in turn, up to the first that fails
    std::map<Cause, const char*> advice; ///< better sentences than the general ones
    std::function<void(GVariant*)> succeeded;
};

struct Reply {
    Variant value;
    std::optional<Failure> failure;
};
using Replied = std::function<void(const Reply&)>;

/// One of xcapd's lines, and what the network last said about it. Nothing here blocks.
class Line : public std::enable_shared_from_this<Line> {
public:
    Line(GDBusProxy* proxy, std::function<void()> changed) : proxy_(retain(proxy)), changed_(std::move(changed)) {}

    [[nodiscard]] std::string property(const char* name) const;
    [[nodiscard]] bool slotEmpty() const;
    [[nodiscard]] GDBusProxy* proxy() const { return proxy_.get(); }
    [[nodiscard]] std::string path() const { return g_dbus_proxy_get_object_path(proxy()); }
    [[nodiscard]] bool busy() const { return !readers_.empty() || !waiting.empty(); }

    void read(std::function<void()> then = [] {});
    /// `done` is called once `statuses` shows the result.
    void change(const Change& change, const Replied& done, std::size_t step = 0);
    void call(const char* interface, const Request& request, const Replied& done);

    Statuses statuses;                   ///< empty unless the last read succeeded
    std::optional<Failure> failure;      ///< of the last read
    std::map<std::string, bool> waiting; ///< `key` and `on` of the changes that are under way

private:
    [[nodiscard]] Failure failureOf(GError* error) const;

    std::shared_ptr<GDBusProxy> proxy_;
    std::function<void()> changed_;
    std::vector<std::function<void()>> readers_;
};

} // namespace settings
