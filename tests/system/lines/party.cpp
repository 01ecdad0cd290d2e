#include "party.hpp"

#include "harness/daemon.hpp"

#include <system_error>

namespace harness {

int Party::require(int result) {
    if (result < 0) {
        throw std::system_error(-result, std::generic_category(), "sd-bus");
    }
    return result;
}

Party::Party(const std::string& address) {
    sd_bus* bus = nullptr;
    require(sd_bus_new(&bus));
    connection_.reset(bus, sd_bus_close_unref);
    require(sd_bus_set_address(bus, address.c_str()));
    require(sd_bus_set_bus_client(bus, 1));
    require(sd_bus_start(bus));
    require(sd_bus_request_name(bus, agentName, 0));
    require(sd_bus_request_name(bus, "org.freedesktop.PolicyKit1", 0));
    require(sd_bus_add_match(bus, nullptr, "interface='org.freedesktop.DBus.ObjectManager'", nullptr, nullptr));
    const auto filter = [](sd_bus_message* message, void* party, sd_bus_error*) {
        static_cast<Party*>(party)->hear(message);
        return 1;
    };
    require(sd_bus_add_filter(bus, nullptr, filter, this));
}

void Party::call(const std::string& tag, const std::string& line, const char* method, const char* service,
                 unsigned timeout, bool trace) {
    sd_bus_message* call = nullptr;
    require(sd_bus_message_new_method_call(connection_.get(), &call, busName, linePath(line).c_str(), lineInterface,
                                           method));
    const Message owner(call, sd_bus_message_unref);
    require(sd_bus_message_append(call, "sa{sv}", service, 2, "timeout", "u", timeout, "trace", "b", int{trace}));
    std::uint64_t cookie = 0;
    require(sd_bus_send(connection_.get(), call, &cookie));
    tags_[cookie] = tag;
}

bool Party::hearOne() {
    return require(sd_bus_process(connection_.get(), nullptr)) > 0;
}

pollfd Party::descriptor() const {
    return {sd_bus_get_fd(connection_.get()), static_cast<short>(sd_bus_get_events(connection_.get())), 0};
}

void Party::hear(sd_bus_message* message) {
    if (std::uint64_t cookie = 0; sd_bus_message_get_reply_cookie(message, &cookie) >= 0) {
        const auto* error = sd_bus_message_get_error(message);
        const std::string name = error != nullptr ? error->name : "ok";
        lastError = error != nullptr ? error->message : lastError;
        heard.push_back(tags_[cookie] + ": " + name.substr(name.rfind('.') + 1));
    } else if (sd_bus_message_is_method_call(message, nullptr, nullptr) > 0) {
        heard.emplace_back(sd_bus_message_get_member(message));
        calls_[heard.back()] = Message(sd_bus_message_ref(message), sd_bus_message_unref);
    } else if (sd_bus_message_is_signal(message, "org.freedesktop.DBus.ObjectManager", nullptr) > 0) {
        const char* path = "";
        sd_bus_message_read(message, "o", &path);
        heard.push_back(sd_bus_message_get_member(message) + (" " + std::string(path).substr(linePath("").size())));
    }
}

} // namespace harness
