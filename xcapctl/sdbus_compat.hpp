#pragma once

#include <sdbus-c++/Error.h>
#include <sdbus-c++/IConnection.h>
#include <sdbus-c++/IProxy.h>
#include <sdbus-c++/Message.h>
#include <sdbus-c++/Types.h>

/// All that differs between sdbus-c++ 1.2 and 2.x.
namespace xcapctl::compat {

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

#endif

} // namespace xcapctl::compat
