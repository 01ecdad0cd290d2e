#pragma once

#include "daemon/call.hpp"
#include "json.hpp"

#include <functional>
#include <memory>

namespace sdbus {
class IConnection;
class IProxy;
class MethodCall;
class MethodReply;
} // namespace sdbus

namespace xcapctl {

struct DaemonSettings {
    bus::Kind bus = bus::Kind::System;
    std::optional<std::string> line; ///< left out: the only one
    std::optional<std::uint32_t> timeoutSeconds;
    bool trace = false;
};

/// xcapd, as seen over the bus. Everything throws Failure.
class Daemon {
public:
    explicit Daemon(DaemonSettings settings);
    ~Daemon();

    /// Each line's properties by its name; only the chosen line's, if there is one.
    Json lines();

    /// Null for a method that returns nothing.
    Json call(Call call);

    /// Advice for a user who did not get the result of `change`.
    [[nodiscard]] std::string howToCheck(const Call& change) const;

    /// Gives `changed` a line's name and properties, first for every line and then as they change, and `running`
    /// each stop and start of the daemon. It returns only by throwing.
    [[noreturn]] void watch(const std::function<void(const std::string&, const Json&)>& changed,
                            const std::function<void(bool)>& running);

private:
    sdbus::MethodReply awaitReply(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint32_t waitSeconds,
                                  bool traced);
    Json send(const std::string& path, const Call& call, std::uint32_t waitSeconds);
    const std::string& lineName();

    DaemonSettings settings_;
    std::string owner_; ///< the daemon's unique name, since anyone can send us a signal
    std::unique_ptr<sdbus::IConnection> connection_;
};

} // namespace xcapctl
