#include "line.hpp"

#include "bus/bus_names.hpp"
#include "bus/reason.hpp"
#include "dialogs.hpp"

#include <algorithm>
#include <utility>

namespace settings {
namespace {

/// xcapd ends each call by itself. The minute on top is for polkit's question to the user.
constexpr int patienceMs = (bus::longestTimeoutSeconds + 60) * 1000;

struct Encode {
    GVariant* operator()(bool value) const { return g_variant_new_boolean(value); }
    GVariant* operator()(unsigned value) const { return g_variant_new_uint32(value); }
    GVariant* operator()(const std::string& value) const { return g_variant_new_string(value.c_str()); }
    GVariant* operator()(const Strings& values) const {
        std::vector<GVariant*> children;
        std::ranges::transform(values, std::back_inserter(children), *this);
        return g_variant_new_array(G_VARIANT_TYPE_STRING, children.data(), children.size());
    }
};

GVariant* argumentsOf(const Request& request) {
    g_autoptr(GVariantDict) options = g_variant_dict_new(nullptr);
    for (const auto& [name, value] : request.options) {
        g_variant_dict_insert_value(options, name.c_str(), std::visit(Encode(), value));
    }
    std::vector<GVariant*> arguments;
    std::ranges::transform(request.arguments, std::back_inserter(arguments), Encode());
    arguments.push_back(g_variant_dict_end(options));
    return g_variant_new_tuple(arguments.data(), arguments.size());
}

} // namespace

Strings Status::list(const char* key) const {
    g_auto(GStrv) value = lookUp<GStrv>(key, "^as", nullptr);
    return value != nullptr ? Strings(value, value + g_strv_length(value)) : Strings();
}

/// A reply that is one status has it under the empty name.
Statuses readStatuses(GVariant* reply) {
    Statuses statuses;
    if (g_variant_is_of_type(reply, G_VARIANT_TYPE("(a{sv})"))) {
        statuses[""] = {own(g_variant_get_child_value(reply, 0))};
    } else if (g_variant_is_of_type(reply, G_VARIANT_TYPE("(a{sa{sv}})"))) {
        g_autoptr(GVariantIter) entries = nullptr;
        g_variant_get(reply, "(a{sa{sv}})", &entries);
        const char* name = nullptr;
        for (GVariant* values = nullptr; g_variant_iter_loop(entries, "{&s@a{sv}}", &name, &values);) {
            statuses[name] = {own(g_variant_ref(values))};
        }
    }
    return statuses;
}

Status statusIn(const Statuses& statuses, const std::string& key) {
    return statuses.contains(key) ? statuses.at(key) : Status();
}

std::string Line::property(const char* name) const {
    const auto value = own(g_dbus_proxy_get_cached_property(proxy_.get(), name));
    return value ? g_variant_get_string(value.get(), nullptr) : "";
}

bool Line::slotEmpty() const {
    const auto value = own(g_dbus_proxy_get_cached_property(proxy_.get(), "SlotEmpty"));
    return value && g_variant_get_boolean(value.get());
}

Failure Line::failureOf(GError* error) const {
    const auto remote = own(g_dbus_error_get_remote_error(error));
    g_dbus_error_strip_remote_error(error);
    std::string name = g_error_matches(error, G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED) ? "AccessDenied" : "NoDaemon";
    if (const std::string_view prefix = bus::errorPrefix; remote.starts_with(prefix)) {
        name = remote.substr(prefix.size());
    }
    const auto [message, reason] = bus::splitReason(error->message);
    const bool locked = name == "SimError" && property("State") == "sim-locked";
    return {locked ? "SimLocked" : name, std::string(message), std::string(reason)};
}

void Line::call(const char* interface, Request request, const Replied& done) {
    if (mayPauseData_ && request.byUser) {
        request.options["pause-data"] = true;
    }
    const auto replied = [self = shared_from_this(), interface, request, done](GAsyncResult* result) {
        g_autoptr(GError) error = nullptr;
        const auto value = own(g_dbus_proxy_call_finish(self->proxy_.get(), result, &error));
        const auto reply = value ? Reply{value} : Reply{nullptr, self->failureOf(error)};
        if (!reply.failure || reply.failure->reason != "pause-data" || !request.byUser ||
            request.options.contains("pause-data")) {
            return done(reply);
        }
        askToPauseData([=](bool allowed) {
            self->mayPauseData_ = allowed;
            allowed ? self->call(interface, request, done) : done(reply);
        });
    };
    g_dbus_proxy_call(proxy_.get(), (std::string(interface) + '.' + request.method).c_str(), argumentsOf(request),
                      G_DBUS_CALL_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION, patienceMs, nullptr, complete,
                      new Completion(replied));
}

/// A line's calls run in order, so a read that is still under way will show all that has been heard of until now.
void Line::read(std::function<void()> then, bool byUser) {
    readers_.push_back(std::move(then));
    userReads_ = userReads_ || byUser;
    if (readers_.size() == 1) {
        queryAll();
    }
}

void Line::queryAll() {
    call(bus::lineInterface, {.method = "QueryAll", .byUser = userReads_},
         [this, byUser = userReads_](const Reply& reply) {
             const bool neededLeave = !byUser && reply.failure && reply.failure->reason == "pause-data";
             if (neededLeave && userReads_) {
                 return queryAll();
             }
             userReads_ = false;
             if (!neededLeave) {
                 failure = reply.failure;
                 readAt = own(g_date_time_new_now_utc());
                 statuses = failure ? Statuses() : readStatuses(reply.value.get());
             }
             for (const auto& reader : std::exchange(readers_, {})) {
                 reader();
             }
             changed_();
         });
    changed_();
}

void Line::change(const Change& change, const Replied& done) {
    waiting[change.key] = change.on;
    call(bus::lineInterface, change.request, [this, key = change.key, done](Reply reply) {
        // Without an answer, the change may stand.
        if (reply.failure && reply.failure->name == "NoDaemon") {
            reply.failure->name = "Unconfirmed";
        }
        const auto finish = [this, key, done, reply] {
            waiting.erase(key);
            done(reply);
            changed_();
        };
        const bool stale =
            !reply.failure || reply.failure->name == "Unconfirmed" || reply.failure->reason == "outdated";
        return stale ? read(finish) : finish();
    });
    changed_();
}

} // namespace settings
