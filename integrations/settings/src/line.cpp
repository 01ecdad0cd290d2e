#include "line.hpp"

#include "bus/bus_names.hpp"

#include <algorithm>
#include <array>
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

Status readStatus(GVariant* values) {
    const auto list = [values](const char* key) {
        g_auto(GStrv) value = nullptr;
        return g_variant_lookup(values, key, "^as", &value) ? Strings(value, value + g_strv_length(value)) : Strings();
    };
    Status status{.active = textIn(values, "state") == "active",
                  .provisioned = textIn(values, "state") != "not-provisioned",
                  .expired = flagIn(values, "expired"),
                  .passwordRequired = flagIn(values, "password-required"),
                  .target = textIn(values, "target"),
                  .number = textIn(values, "number").empty() ? textIn(values, "target") : textIn(values, "number"),
                  .group = textIn(values, "group"),
                  .summary = textIn(values, "summary"),
                  .identities = list("identities"),
                  .overriddenBy = list("overridden-by"),
                  .otherRules = list("other-rules"),
                  .notes = list("notes"),
                  .end = own(g_date_time_new_from_iso8601(textIn(values, "end").c_str(), nullptr))};
    g_variant_lookup(values, "timer", "u", &status.timer);
    return status;
}

} // namespace

/// A reply that is one status has it under the empty name.
Statuses readStatuses(GVariant* reply) {
    Statuses statuses;
    if (g_variant_is_of_type(reply, G_VARIANT_TYPE("(a{sv})"))) {
        statuses[""] = readStatus(own(g_variant_get_child_value(reply, 0)).get());
    } else if (g_variant_is_of_type(reply, G_VARIANT_TYPE("(a{sa{sv}})"))) {
        g_autoptr(GVariantIter) entries = nullptr;
        g_variant_get(reply, "(a{sa{sv}})", &entries);
        const char* name = nullptr;
        for (GVariant* values = nullptr; g_variant_iter_loop(entries, "{&s@a{sv}}", &name, &values);) {
            statuses[name] = readStatus(values);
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
    static constexpr std::array names{"InvalidArgs",  "NotSupported",   "Unreachable", "Timeout",
                                      "Forbidden",    "NotProvisioned", "Rejected",    "Password",
                                      "Conflict",     "AuthFailed",     "SimError",    "Unconfirmed",
                                      "AccessDenied", "BadResponse",    "Busy"}; // in the order of Cause
    const auto name = own(g_dbus_error_get_remote_error(error));
    g_dbus_error_strip_remote_error(error);
    auto cause = Cause::NoDaemon;
    if (const std::string_view prefix = bus::errorPrefix; name.starts_with(prefix)) {
        cause = static_cast<Cause>(std::ranges::find(names, name.substr(prefix.size())) - names.begin());
    } else if (g_error_matches(error, G_DBUS_ERROR, G_DBUS_ERROR_ACCESS_DENIED)) {
        cause = Cause::AccessDenied;
    }
    return {cause == Cause::SimError && property("State") == "sim-locked" ? Cause::SimLocked : cause, error->message};
}

void Line::call(const char* interface, const Request& request, const Replied& done) {
    g_dbus_proxy_call(proxy_.get(), (std::string(interface) + '.' + request.method).c_str(), argumentsOf(request),
                      G_DBUS_CALL_FLAGS_ALLOW_INTERACTIVE_AUTHORIZATION, patienceMs, nullptr, complete,
                      new Completion([self = shared_from_this(), done](GAsyncResult* result) {
                          g_autoptr(GError) error = nullptr;
                          const auto value = own(g_dbus_proxy_call_finish(self->proxy_.get(), result, &error));
                          done(value ? Reply{value} : Reply{nullptr, self->failureOf(error)});
                      }));
}

/// A line's calls run in order, so a read that is still under way will show all that has been heard of until now.
void Line::read(std::function<void()> then) {
    readers_.push_back(std::move(then));
    if (readers_.size() > 1) {
        return;
    }
    call(bus::lineInterface, {"QueryAll"}, [this](const Reply& reply) {
        failure = reply.failure;
        statuses = failure ? Statuses() : readStatuses(reply.value.get());
        for (const auto& reader : std::exchange(readers_, {})) {
            reader();
        }
        changed_();
    });
    changed_();
}

void Line::change(const Change& change, const Replied& done, std::size_t step) {
    waiting[change.key] = change.on;
    call(bus::lineInterface, change.requests.at(step), [this, change, done, step](Reply reply) {
        if (!reply.failure && step + 1 < change.requests.size()) {
            return this->change(change, done, step + 1);
        }
        // Without an answer, or after an earlier step, some of the change may stand.
        if (reply.failure && (reply.failure->cause == Cause::NoDaemon || step > 0)) {
            reply.failure->cause = Cause::Unconfirmed;
        }
        const auto finish = [this, key = change.key, done, reply] {
            waiting.erase(key);
            done(reply);
            changed_();
        };
        return !reply.failure || reply.failure->cause == Cause::Unconfirmed ? read(finish) : finish();
    });
    changed_();
}

} // namespace settings
