#pragma once

#include "bus_names.hpp"

#include <functional>
#include <map>
#include <optional>
#include <sdbus-c++/sdbus-c++.h>
#include <string>
#include <vector>

/// Everything that differs between sdbus-c++ 1.2 and 2.x. sd-bus is not thread-safe: connections, messages and
/// variants are made, used and destroyed on one thread.
namespace bus {

using Dictionary = std::map<std::string, sdbus::Variant>;

using SignalHandler = std::function<void(sdbus::Message& signal)>;
/// `error` is null if the call succeeded.
using ReplyHandler = std::function<void(sdbus::MethodReply& reply, const sdbus::Error* error)>;

struct NextType {
    char code = '\0'; ///< zero at the end of a container
    std::string contents;
};

#if XCAPD_SDBUS_MAJOR >= 2

using ServiceName = sdbus::ServiceName;
using InterfaceName = sdbus::InterfaceName;
using MethodName = sdbus::MethodName;
using SignalName = sdbus::SignalName;
using PropertyName = sdbus::PropertyName;
using ErrorName = sdbus::Error::Name;

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingEvent();
}

inline int wakeUpDescriptor(const sdbus::IConnection::PollData& data) {
    return data.eventFd;
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, const SignalHandler& handler) {
    return connection.addMatch(
        rule, [handler](sdbus::Message signal) { handler(signal); }, sdbus::return_slot);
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

inline NextType nextType(const sdbus::Message& message) {
    const auto [code, contents] = message.peekType();
    return {code, contents != nullptr ? contents : ""};
}

/// A message's sender or path.
inline std::string textOf(const char* field) {
    return field != nullptr ? field : "";
}

#else

using ServiceName = std::string;
using InterfaceName = std::string;
using MethodName = std::string;
using SignalName = std::string;
using PropertyName = std::string;
using ErrorName = std::string;

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingRequest();
}

inline int wakeUpDescriptor(const sdbus::IConnection::PollData& /*data*/) {
    return -1;
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, const SignalHandler& handler) {
    return connection.addMatch(rule, handler);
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

inline NextType nextType(const sdbus::Message& message) {
    std::string code;
    std::string contents;
    message.peekType(code, contents);
    return {code.empty() ? '\0' : code.front(), contents};
}

inline std::string textOf(std::string field) {
    return field;
}

#endif

inline std::unique_ptr<sdbus::IConnection> connect(Kind kind) {
    return kind == Kind::Session ? sdbus::createSessionBusConnection() : sdbus::createSystemBusConnection();
}

/// The method call that `object` is handling. Both versions hand it out as a plain message, which hides its flags.
class CurrentCall : public sdbus::MethodCall {
public:
    explicit CurrentCall(const sdbus::IObject& object) { sdbus::Message::operator=(currentMessage(object)); }
};

} // namespace bus
