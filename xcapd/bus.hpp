#pragma once

#include <functional>
#include <map>
#include <optional>
#include <sdbus-c++/sdbus-c++.h>
#include <string>
#include <vector>

/// Everything that differs between sdbus-c++ 1.2 and 2.x. sd-bus is not thread-safe: connections, messages and
/// variants are made, used and destroyed on the bus thread alone.
namespace xcapd::bus {

using Dictionary = std::map<std::string, sdbus::Variant>;

/// `error` is null if the call succeeded.
using ReplyHandler = std::function<void(sdbus::Message& reply, const sdbus::Error* error)>;

#if XCAPD_SDBUS_MAJOR >= 2

using ServiceName = sdbus::ServiceName;
using InterfaceName = sdbus::InterfaceName;
using MethodName = sdbus::MethodName;
using SignalName = sdbus::SignalName;
using PropertyName = sdbus::PropertyName;
using ErrorName = sdbus::Error::Name;
using MatchedMessage = sdbus::Message;

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingEvent();
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, sdbus::message_handler handler) {
    return connection.addMatch(rule, std::move(handler), sdbus::return_slot);
}

inline void addObjectManager(sdbus::IConnection& connection, const sdbus::ObjectPath& path) {
    connection.addObjectManager(path);
}

inline sdbus::Message currentMessage(const sdbus::IObject& object) {
    return object.getCurrentlyProcessedMessage();
}

inline void send(sdbus::IProxy& proxy, const sdbus::MethodCall& call, ReplyHandler handler,
                 std::uint64_t microseconds) {
    proxy.callMethodAsync(
        call,
        [handler = std::move(handler)](sdbus::MethodReply reply, std::optional<sdbus::Error> error) {
            handler(reply, error ? &*error : nullptr);
        },
        microseconds);
}

#else

using ServiceName = std::string;
using InterfaceName = std::string;
using MethodName = std::string;
using SignalName = std::string;
using PropertyName = std::string;
using ErrorName = std::string;
using MatchedMessage = sdbus::Message&;

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingRequest();
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, sdbus::message_handler handler) {
    return connection.addMatch(rule, std::move(handler));
}

inline void addObjectManager(sdbus::IConnection& connection, const sdbus::ObjectPath& path) {
    connection.addObjectManager(path, sdbus::floating_slot);
}

inline const sdbus::Message& currentMessage(const sdbus::IObject& object) {
    return *object.getCurrentlyProcessedMessage();
}

inline void send(sdbus::IProxy& proxy, const sdbus::MethodCall& call, ReplyHandler handler,
                 std::uint64_t microseconds) {
    proxy.callMethod(call, std::move(handler), microseconds);
}

#endif

/// The bus itself: its name, which is also its interface, and its object.
inline constexpr const char* driver = "org.freedesktop.DBus";
inline constexpr const char* driverPath = "/org/freedesktop/DBus";

/// The method call that `object` is handling. Both versions hand it out as a plain message, which hides its flags.
class CurrentCall : public sdbus::MethodCall {
public:
    explicit CurrentCall(const sdbus::IObject& object) { sdbus::Message::operator=(currentMessage(object)); }
};

} // namespace xcapd::bus
