#pragma once

#include "sdbus_compat.hpp"

#include <chrono>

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

} // namespace xcapd
