#pragma once

#include "sdbus_compat.hpp"

#include <chrono>
#include <fmt/format.h>
#include <memory>
#include <stdexcept>

namespace xcapd {

/// One interface of another service, called from the bus thread without waiting.
class Peer {
public:
    /// Writes a call's arguments.
    using Writer = std::function<void(sdbus::Message& call)>;
    /// Reads a reply's values.
    using Reader = std::function<void(sdbus::Message& reply)>;
    /// Runs once. `error` is null if the reply came and could be read.
    using Done = std::function<void(const sdbus::Error* error)>;

    Peer(sdbus::IConnection& connection, std::string name, const std::string& path, const char* interface);

    [[nodiscard]] const std::string& name() const { return name_; }

    /// `write` and `read` may be empty. It does not throw: every failure goes to `done`.
    void call(const char* method, std::chrono::milliseconds timeout, const Writer& write, Reader read,
              const Done& done);

private:
    std::string name_;
    const char* interface_;
    std::unique_ptr<sdbus::IProxy> proxy_;
};

template <typename... Values>
Peer::Writer writing(const Values&... values) {
    return [values...](sdbus::Message& call) { (call << ... << values); };
}

template <typename Value>
Peer::Reader readingInto(const std::shared_ptr<Value>& value) {
    return [value](sdbus::Message& reply) { reply >> *value; };
}

/// Anyone can address a signal to us, and the bus applies no match rule to those.
inline bool comesFrom(const sdbus::Message& signal, std::string_view sender) {
    return bus::textOf(signal.getSender()) == sender;
}

/// From another service's reply; empty where it is missing. A value of the wrong type is an error: passing over it
/// would do something else than that service meant, such as send the traffic another way.
template <typename Type>
Type valueIn(const bus::Dictionary& values, const char* key) {
    const auto found = values.find(key);
    if (found == values.end()) {
        return {};
    }
    if (!found->second.containsValueOfType<Type>()) {
        throw std::runtime_error(fmt::format("'{}' cannot have the type {}", key, found->second.peekValueType()));
    }
    return found->second.get<Type>();
}

} // namespace xcapd
