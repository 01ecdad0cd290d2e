#pragma once

#include <sdbus-c++/Error.h>
#include <sdbus-c++/IConnection.h>
#include <sdbus-c++/IProxy.h>
#include <sdbus-c++/Message.h>
#include <sdbus-c++/Types.h>

/// All that differs between sdbus-c++ 1.2 and 2.x.
namespace xcapctl::compat {

using MessageHandler = std::function<void(sdbus::Message&)>;
using ReplyHandler = std::function<void(sdbus::MethodReply&, const sdbus::Error*)>;

struct NextType {
    char code = '\0'; ///< zero at the end of a container
    std::string contents;
};

#if XCAPCTL_SDBUS_MAJOR >= 2

inline std::unique_ptr<sdbus::IProxy> proxy(sdbus::IConnection& connection, const char* name, const std::string& path) {
    return sdbus::createProxy(connection, sdbus::ServiceName(name), sdbus::ObjectPath(path));
}

inline sdbus::MethodCall methodCall(sdbus::IProxy& proxy, const char* interface, const char* method) {
    return proxy.createMethodCall(sdbus::InterfaceName(interface), sdbus::MethodName(method));
}

inline NextType nextType(const sdbus::Message& message) {
    const auto [code, contents] = message.peekType();
    return {code, contents != nullptr ? contents : ""};
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, const MessageHandler& handler) {
    return connection.addMatch(
        rule, [handler](sdbus::Message message) { handler(message); }, sdbus::return_slot);
}

inline void callLater(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint64_t microseconds,
                      const ReplyHandler& handler) {
    proxy.callMethodAsync(
        message,
        [handler](sdbus::MethodReply reply, const std::optional<sdbus::Error>& error) {
            handler(reply, error ? &*error : nullptr);
        },
        microseconds);
}

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingEvent();
}

inline int wakeUpDescriptor(const sdbus::IConnection::PollData& data) {
    return data.eventFd;
}

inline std::string textOf(const char* field) {
    return field != nullptr ? field : "";
}

#else

inline std::unique_ptr<sdbus::IProxy> proxy(sdbus::IConnection& connection, const char* name, const std::string& path) {
    return sdbus::createProxy(connection, name, path);
}

inline sdbus::MethodCall methodCall(sdbus::IProxy& proxy, const char* interface, const char* method) {
    return proxy.createMethodCall(interface, method);
}

inline NextType nextType(const sdbus::Message& message) {
    std::string code;
    std::string contents;
    message.peekType(code, contents);
    return {code.empty() ? '\0' : code.front(), contents};
}

inline sdbus::Slot addMatch(sdbus::IConnection& connection, const std::string& rule, const MessageHandler& handler) {
    return connection.addMatch(rule, handler);
}

inline void callLater(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint64_t microseconds,
                      const ReplyHandler& handler) {
    proxy.callMethod(message, sdbus::async_reply_handler(handler), microseconds);
}

inline bool processOne(sdbus::IConnection& connection) {
    return connection.processPendingRequest();
}

inline int wakeUpDescriptor(const sdbus::IConnection::PollData& /*data*/) {
    return -1;
}

inline std::string textOf(std::string field) {
    return field;
}

#endif

} // namespace xcapctl::compat
