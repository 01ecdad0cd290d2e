#include "session.hpp"

#include "bus/bus_names.hpp"

#include <array>
#include <glib.h>
#include <ofono/dbus.h>
#include <ofono/log.h>
#include <utility>

namespace plugin {
namespace {

constexpr Result success{OFONO_ERROR_TYPE_NO_ERROR, 0};

/// xcapd ends each call by itself. This is for one that hangs.
constexpr int patienceMilliseconds = (bus::longestTimeoutSeconds + 10) * 1000;

struct Translation {
    std::string_view name;
    Result result;
    const char* ofonoName;
};

/// The errors of TS 27.007 9.2 that oFono has a name for.
const Translation& translate(const Failure& failure) {
    static constexpr std::array<Translation, 9> known{{
        {"Rejected", {OFONO_ERROR_TYPE_CME, 3}, "org.ofono.Error.NotAllowed"},
        {"NotSupported", {OFONO_ERROR_TYPE_CME, 4}, "org.ofono.Error.NotSupported"},
        {"NotProvisioned", {OFONO_ERROR_TYPE_CME, 4}, "org.ofono.Error.NotSupported"},
        {"Password", {OFONO_ERROR_TYPE_CME, 16}, "org.ofono.Error.IncorrectPassword"},
        {"Unreachable", {OFONO_ERROR_TYPE_CME, 30}, "org.ofono.Error.NotRegistered"},
        {"Timeout", {OFONO_ERROR_TYPE_CME, 31}, "org.ofono.Error.Timedout"},
        {"Forbidden", {OFONO_ERROR_TYPE_CME, 32}, "org.ofono.Error.AccessDenied"},
        {"AccessDenied", {OFONO_ERROR_TYPE_CME, 32}, "org.ofono.Error.AccessDenied"},
        {"InvalidArgs", {OFONO_ERROR_TYPE_CME, 50}, "org.ofono.Error.InvalidArguments"},
    }};
    static constexpr Translation other{"", {OFONO_ERROR_TYPE_FAILURE, 0}, "org.ofono.Error.Failed"};
    for (const auto& each : known) {
        if (each.name == failure.name) {
            return each;
        }
    }
    return other;
}

std::string changes() {
    return std::string("type=signal,member=Changed,sender=") + bus::service + ",interface=" + bus::lineInterface;
}

const char* ownName() {
    return dbus_bus_get_unique_name(ofono_dbus_get_connection());
}

/// Passes oFono's answer to a call of ours on to `reader`.
void answer(DBusMessage* reader, const std::optional<Failure>& failure, DBusMessage* reply) {
    const Message message(failure ? dbus_message_new_error(reader, failure->name.c_str(), failure->message.c_str())
                                  : dbus_message_copy(reply));
    dbus_message_set_reply_serial(message.get(), dbus_message_get_serial(reader));
    dbus_message_set_destination(message.get(), dbus_message_get_sender(reader));
    dbus_connection_send(ofono_dbus_get_connection(), message.get(), nullptr);
}

} // namespace

Session::Session(const char* interface, std::vector<const char*> queries, std::function<void()> announce)
    : interface_(interface), queries_(std::move(queries)), announce_(std::move(announce)) {
    dbus_connection_add_filter(ofono_dbus_get_connection(), watch, this, nullptr);
    dbus_bus_add_match(ofono_dbus_get_connection(), changes().c_str(), nullptr);
    announcement_ = g_idle_add(
        [](gpointer data) {
            auto& self = *static_cast<Session*>(data);
            self.announcement_ = 0;
            self.announce_();
            return G_SOURCE_REMOVE;
        },
        this);
}

Session::~Session() {
    if (announcement_ != 0) {
        g_source_remove(announcement_);
    }
    for (const auto& each : pending_) {
        dbus_pending_call_cancel(each.first);
        dbus_pending_call_unref(each.first);
    }
    dbus_bus_remove_match(ofono_dbus_get_connection(), changes().c_str(), nullptr);
    dbus_connection_remove_filter(ofono_dbus_get_connection(), watch, this);
}

/// libdbus runs filters just before the object's own handler.
DBusHandlerResult Session::watch(DBusConnection*, DBusMessage* message, void* self) {
    auto& session = *static_cast<Session*>(self);
    if (dbus_message_is_signal(message, bus::lineInterface, "Changed") != FALSE) {
        session.outdated_ = session.hasRead_;
    } else if (dbus_message_get_type(message) == DBUS_MESSAGE_TYPE_METHOD_CALL) {
        session.request_.reset(dbus_message_ref(message));
        if (session.pending_.empty()) {
            session.readers_.clear();
        }
        // Upstream refuses a second reader as busy. Sailfish's fork lets it wait for the first one's answer.
        const char* interface = dbus_message_get_interface(message);
        if (dbus_message_has_member(message, "GetProperties") && g_strcmp0(interface, session.interface_) == 0 &&
            (session.modem_.empty() || dbus_message_has_path(message, session.modem_.c_str()))) {
            if (session.outdated_ && g_strcmp0(dbus_message_get_sender(message), ownName()) != 0) {
                session.refresh({dbus_message_ref(message), Unref()}, 0);
                return DBUS_HANDLER_RESULT_HANDLED;
            }
            session.readers_.emplace_back(dbus_message_ref(message));
        }
    }
    return DBUS_HANDLER_RESULT_NOT_YET_HANDLED;
}

/// oFono answers GetProperties from its cache, and gives a driver no way to drop that. So the reader waits while we
/// dial the queries, and then gets what oFono tells us.
void Session::refresh(const std::shared_ptr<DBusMessage>& reader, std::size_t next) {
    if (next == queries_.size()) {
        const Message reading(dbus_message_new_method_call(ownName(), modem_.c_str(), interface_, "GetProperties"));
        send(reading, [reader](const auto& failure, DBusMessage* reply) { answer(reader.get(), failure, reply); });
        return;
    }
    const Message query(
        dbus_message_new_method_call(ownName(), modem_.c_str(), OFONO_SUPPLEMENTARY_SERVICES_INTERFACE, "Initiate"));
    dbus_message_append_args(query.get(), DBUS_TYPE_STRING, &queries_[next], DBUS_TYPE_INVALID);
    send(query, [this, reader, next](const std::optional<Failure>& failure, DBusMessage* /*reply*/) {
        if (!failure) {
            outdated_ = outdated_ && next + 1 < queries_.size();
            refresh(reader, next + 1);
        } else if (failure->name.starts_with("org.ofono.")) {
            answer(reader.get(), failure, nullptr);
        } else {
            refresh(reader, queries_.size()); // an offline modem takes no codes
        }
    });
}

bool Session::isSettingProperty() const {
    return dbus_message_has_member(request_.get(), "SetProperty") != FALSE;
}

void Session::send(const Message& message, Answered answered) {
    DBusPendingCall* pending = nullptr;
    dbus_connection_send_with_reply(ofono_dbus_get_connection(), message.get(), &pending, patienceMilliseconds);
    if (pending == nullptr) {
        answered(Failure{"Failed", "oFono has lost the bus"}, nullptr);
        return;
    }
    pending_.emplace(pending, std::move(answered));
    dbus_pending_call_set_notify(pending, receive, this, nullptr);
}

void Session::receive(DBusPendingCall* pending, void* self) {
    const auto answered = std::move(static_cast<Session*>(self)->pending_.extract(pending).mapped());
    const Message reply(dbus_pending_call_steal_reply(pending));
    dbus_pending_call_unref(pending);
    const auto failure = failureIn(reply.get());
    answered(failure, failure ? nullptr : reply.get());
}

/// The line is looked up each time, since lines come and go, and xcapd with them.
void Session::ask(const Call& call, const Answered& answered) {
    // oFono calls a driver first while it dispatches a call to the atom's modem.
    if (modem_.empty()) {
        modem_ = dbus_message_get_path(request_.get());
    }
    send(listLines(), [this, call, answered](const std::optional<Failure>& failure, DBusMessage* lines) {
        if (failure) {
            answered(Failure{"Failed", "xcapd cannot be reached: " + failure->message}, nullptr);
        } else if (const auto line = lineIn(lines, modem_)) {
            send(encode(*line, call), answered);
        } else {
            answered(Failure{"Failed", "xcapd has no line for the modem " + modem_ + "; see \"xcapctl lines\""},
                     nullptr);
        }
    });
}

Result Session::report(const Failure& failure) {
    // The message may quote the network.
    auto line = failure.message;
    for (auto& character : line) {
        character = g_ascii_iscntrl(character) ? ' ' : character;
    }
    ofono_warn("xcap: %s: %s: %s", interface_, failure.name.c_str(), line.c_str());
    return translate(failure).result;
}

void Session::read(const std::string& service, int classes, const Shown& shown) {
    // One that the reading lacks is unreadable, and a query for it says why.
    if (reading_ && (reading_->failure || reading_->statuses.contains(service))) {
        show(service, shown);
        return;
    }
    ask({"Query", {service}, forClasses(classes, {{"with-all", true}})},
        [this, service, shown](const std::optional<Failure>& failure, DBusMessage* reply) {
            if (failure) {
                report(*failure);
            }
            reading_ = {failure, failure ? Statuses() : allStatusesIn(reply)};
            show(service, shown);
            reading_.reset();
        });
}

void Session::show(const std::string& service, const Shown& shown) {
    auto& failure = reading_->failure;
    if (!failure && !reading_->statuses.contains(service)) {
        failure = {"Failed", "xcapd's answer lacks " + service};
        report(*failure);
    }
    if (!failure) {
        hasRead_ = true;
        shown(success, reading_->statuses);
        return;
    }
    // oFono answers GetProperties with "off" for what it could not read. The bus delivers only a call's first answer.
    const auto& translation = translate(*failure);
    for (const auto& reader : std::exchange(readers_, {})) {
        const Message error(dbus_message_new_error(reader.get(), translation.ofonoName, failure->message.c_str()));
        dbus_connection_send(ofono_dbus_get_connection(), error.get(), nullptr);
    }
    shown(translation.result, {});
}

void Session::change(Call call, Done done) {
    const bool isPassword = call.method == "ChangePassword";
    if (!isPassword) {
        call.options["with-all"] = true;
    }
    ask(call, [this, isPassword, method = call.method, done](const std::optional<Failure>& failure,
                                                             DBusMessage* reply) {
        const auto left = !failure && method == "Deactivate" ? statusIn(reply) : Status();
        if (left.active() || left.state == "mixed") {
            doubt({"Unconfirmed", "not all is off, since the server keeps a rule on; see \"xcapctl status\""}, done);
        } else if (failure && !isPassword && (failure->name == "Unconfirmed" || failure->name == DBUS_ERROR_NO_REPLY)) {
            doubt(*failure, done);
        } else if (failure) {
            const auto result = report(*failure);
            done.callback(&result, done.data);
        } else {
            succeed({std::nullopt, allStatusesIn(reply)}, done);
        }
    });
}

/// oFono queries from within its callback, and `reading` answers that without a request.
void Session::succeed(Reading reading, Done done) {
    reading_ = std::move(reading);
    done.callback(&success, done.data);
    reading_.reset();
}

/// Fails a change that may stand, whole or in part. After a failed change oFono keeps its cache. It drops it, and fails
/// the request all the same, if the query that follows a change fails. No query follows a new password.
void Session::doubt(const Failure& failure, Done done) {
    report(failure);
    succeed({Failure{"Unconfirmed", failure.message}, {}}, done);
}

} // namespace plugin
