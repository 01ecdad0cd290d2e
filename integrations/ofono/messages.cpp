#include "messages.hpp"

#include "bus/bus_names.hpp"

#include <bit>
#include <ofono/dbus.h>

namespace plugin {
namespace {

/// A place in a message. What has another type than is asked for is empty, since libdbus would abort oFono.
class Value {
public:
    explicit Value(DBusMessage* message) { dbus_message_iter_init(message, &iterator_); }

    [[nodiscard]] std::string text() {
        const char* text = "";
        return read(DBUS_TYPE_STRING, &text) || read(DBUS_TYPE_OBJECT_PATH, &text) ? text : "";
    }

    [[nodiscard]] std::optional<std::uint32_t> number() {
        dbus_uint32_t number = 0;
        return read(DBUS_TYPE_UINT32, &number) ? std::optional(number) : std::nullopt;
    }

    [[nodiscard]] bool flag() {
        dbus_bool_t flag = FALSE;
        return read(DBUS_TYPE_BOOLEAN, &flag) && flag != FALSE;
    }

    /// Of an array or a dictionary's entry, with variants unwrapped.
    [[nodiscard]] std::vector<Value> members() {
        std::vector<Value> members;
        if (type() == DBUS_TYPE_ARRAY || type() == DBUS_TYPE_DICT_ENTRY) {
            for (auto each = inner(); each.type() != DBUS_TYPE_INVALID; dbus_message_iter_next(&each.iterator_)) {
                members.push_back(each.type() == DBUS_TYPE_VARIANT ? each.inner() : each);
            }
        }
        return members;
    }

    [[nodiscard]] std::map<std::string, Value> entries() {
        std::map<std::string, Value> entries;
        for (auto& entry : members()) {
            if (auto pair = entry.members(); pair.size() == 2) {
                entries.emplace(pair[0].text(), pair[1]);
            }
        }
        return entries;
    }

private:
    int type() { return dbus_message_iter_get_arg_type(&iterator_); }

    Value inner() {
        Value inner = *this;
        dbus_message_iter_recurse(&iterator_, &inner.iterator_);
        return inner;
    }

    bool read(int wanted, void* into) {
        if (type() == wanted) {
            dbus_message_iter_get_basic(&iterator_, into);
        }
        return type() == wanted;
    }

    DBusMessageIter iterator_{};
};

Status statusFrom(Value dictionary) {
    Status status;
    for (auto& [key, value] : dictionary.entries()) {
        if (key == "state") {
            status.state = value.text();
        } else if (key == "target") {
            status.target = value.text();
        } else if (key == "number") {
            status.number = value.text();
        } else if (key == "timer") {
            status.timer = value.number();
        } else if (key == "per-call") {
            status.perCall = value.flag();
        } else if (key == "active-classes") {
            status.activeClasses = value.number().value_or(0);
        }
    }
    return status;
}

void appendOption(DBusMessageIter& dictionary, const std::string& key, const Options::mapped_type& value) {
    if (const auto* text = std::get_if<std::string>(&value)) {
        const char* characters = text->c_str();
        ofono_dbus_dict_append(&dictionary, key.c_str(), DBUS_TYPE_STRING, &characters);
    } else if (const auto* number = std::get_if<std::uint32_t>(&value)) {
        ofono_dbus_dict_append(&dictionary, key.c_str(), DBUS_TYPE_UINT32, number);
    } else {
        const dbus_bool_t flag = std::get<bool>(value) ? TRUE : FALSE;
        ofono_dbus_dict_append(&dictionary, key.c_str(), DBUS_TYPE_BOOLEAN, &flag);
    }
}

void appendOptions(DBusMessageIter& parent, const Options& options) {
    DBusMessageIter dictionary;
    dbus_message_iter_open_container(&parent, DBUS_TYPE_ARRAY, "{sv}", &dictionary);
    for (const auto& [key, value] : options) {
        appendOption(dictionary, key, value);
    }
    dbus_message_iter_close_container(&parent, &dictionary);
}

void appendText(DBusMessageIter& parent, const std::string& text) {
    const char* characters = text.c_str();
    dbus_message_iter_append_basic(&parent, DBUS_TYPE_STRING, &characters);
}

void appendWanted(DBusMessageIter& parent, const std::map<std::string, Options>& wanted) {
    DBusMessageIter dictionary;
    dbus_message_iter_open_container(&parent, DBUS_TYPE_ARRAY, "{sa{sv}}", &dictionary);
    for (const auto& [service, status] : wanted) {
        DBusMessageIter entry;
        dbus_message_iter_open_container(&dictionary, DBUS_TYPE_DICT_ENTRY, nullptr, &entry);
        appendText(entry, service);
        appendOptions(entry, status);
        dbus_message_iter_close_container(&dictionary, &entry);
    }
    dbus_message_iter_close_container(&parent, &dictionary);
}

} // namespace

std::map<int, Status> activeIn(const Statuses& statuses, const std::string& service) {
    std::map<int, Status> active;
    for (const auto& name : {service, service + "/video"}) {
        const auto found = statuses.find(name);
        for (auto rest = found != statuses.end() ? found->second.activeClasses : 0; rest != 0; rest &= rest - 1) {
            active[1 << std::countr_zero(rest)] = found->second;
        }
    }
    return active;
}

Message listLines() {
    return Message(dbus_message_new_method_call(bus::service, bus::root, "org.freedesktop.DBus.ObjectManager",
                                                "GetManagedObjects"));
}

Message encode(const std::string& line, const Call& call) {
    Message message(dbus_message_new_method_call(bus::service, line.c_str(), bus::lineInterface, call.method.c_str()));
    DBusMessageIter arguments;
    dbus_message_iter_init_append(message.get(), &arguments);
    for (const auto& argument : call.arguments) {
        appendText(arguments, argument);
    }
    if (!call.wanted.empty()) {
        appendWanted(arguments, call.wanted);
    }
    appendOptions(arguments, call.options);
    return message;
}

std::optional<Failure> failureIn(DBusMessage* reply) {
    if (dbus_message_get_type(reply) != DBUS_MESSAGE_TYPE_ERROR) {
        return std::nullopt;
    }
    const std::string name = dbus_message_get_error_name(reply);
    const std::string_view prefix = bus::errorPrefix;
    return Failure{name.starts_with(prefix) ? name.substr(prefix.size()) : name, firstArgument(reply)};
}

std::optional<std::string> lineIn(DBusMessage* reply, const std::string& modem) {
    for (auto& [path, object] : Value(reply).entries()) {
        auto interfaces = object.entries();
        if (const auto line = interfaces.find(bus::lineInterface); line != interfaces.end()) {
            auto properties = line->second.entries();
            if (properties.contains("Modem") && properties.at("Modem").text() == modem) {
                return path;
            }
        }
    }
    return std::nullopt;
}

Status statusIn(DBusMessage* reply) {
    return statusFrom(Value(reply));
}

Statuses allStatusesIn(DBusMessage* reply) {
    auto entries = Value(reply).entries();
    for (auto& applied : Value(reply).entries()) {
        entries.merge(applied.second.entries());
    }
    Statuses statuses;
    if (entries.contains("all")) {
        for (const auto& [service, status] : entries.at("all").entries()) {
            statuses.emplace(service, statusFrom(status));
        }
    }
    return statuses;
}

std::string firstArgument(DBusMessage* message) {
    return Value(message).text();
}

} // namespace plugin
