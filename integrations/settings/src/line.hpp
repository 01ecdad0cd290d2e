#pragma once

#include "toolkit.hpp"

#include <map>
#include <optional>
#include <variant>
#include <vector>

namespace settings {

using Strings = std::vector<std::string>;

struct Failure {
    std::string name; ///< the end of the name of xcapd's error; or SimLocked, NoModem or NoDaemon, also for no answer
    std::string message;
    std::string reason; ///< as in dbus/org.xcapd.Xcap1.Line.xml, if there is one
    bool operator==(const Failure&) const = default;
};

/// As xcapd sent it, with the keys of dbus/org.xcapd.Xcap1.Line.xml. What is missing is empty, false or 0.
struct Status {
    Variant values = own(g_variant_ref_sink(g_variant_new("a{sv}", nullptr)));

    template <typename Type>
    Type lookUp(const char* key, const char* format, Type value) const {
        g_variant_lookup(values.get(), key, format, &value);
        return value;
    }
    [[nodiscard]] std::string text(const char* key) const { return lookUp(key, "&s", ""); }
    [[nodiscard]] bool flag(const char* key) const { return lookUp<gboolean>(key, "b", FALSE) != FALSE; }
    [[nodiscard]] Strings list(const char* key) const;
    [[nodiscard]] Time time(const char* key) const {
        return own(g_date_time_new_from_iso8601(text(key).c_str(), nullptr));
    }
    [[nodiscard]] unsigned timer() const { return lookUp("timer", "u", 0U); }
    [[nodiscard]] bool active() const { return text("state") == "active"; }
    [[nodiscard]] std::string number() const { return text(text("number").empty() ? "target" : "number"); }
    [[nodiscard]] bool hasNumbers() const { return !number().empty() || !list("identities").empty(); }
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
    bool byUser = true; ///< or else it leads to no question, and pauses no data
};

/// What the user asked for with one tap.
struct Change {
    std::string key; ///< of the control that waits for it
    bool on;         ///< where its switch stands meanwhile
    Request request;
    std::map<std::string, const char*> advice; ///< by reason, else by name: better sentences than the general ones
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

    void read(
        std::function<void()> then = [] {}, bool byUser = true);
    /// `done` is called once `statuses` shows the result.
    void change(const Change& change, const Replied& done);
    /// Where that needs a pause of mobile data, it asks the owner, and calls again.
    void call(const char* interface, Request request, const Replied& done);

    Statuses statuses;              ///< empty unless the last read succeeded
    std::optional<Failure> failure; ///< of the last read
    Time readAt;
    std::map<std::string, bool> waiting; ///< `key` and `on` of the changes that are under way

private:
    [[nodiscard]] Failure failureOf(GError* error) const;
    void queryAll();

    std::shared_ptr<GDBusProxy> proxy_;
    std::function<void()> changed_;
    std::vector<std::function<void()>> readers_;
    bool userReads_ = false;    ///< one of them is the user's doing
    bool mayPauseData_ = false; ///< the owner has said so, since the app started
};

} // namespace settings
