#pragma once

#include "daemon/call.hpp"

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
    std::optional<std::string> line; ///< left out: the only one that may have a card
    std::optional<std::uint32_t> timeoutSeconds;
    bool trace = false;
    bool pauseData = false;
};

/// xcapd, as seen over the bus. Everything throws Failure.
class Daemon {
public:
    explicit Daemon(DaemonSettings settings);
    ~Daemon();

    /// Each line's properties by its name; only the chosen line's, if there is one.
    Json lines();

    /// Where xcapd has looked for modems; empty if it looks for none.
    std::string searched();

    /// Null for a method that returns nothing.
    Json call(Call call);

    /// Advice for a user who did not get the result of `change`.
    [[nodiscard]] std::string howToCheck(const Call& change) const;

    struct Watcher {
        /// A line's name and properties, first for every line and then as they change.
        std::function<void(const std::string&, const Json&)> changed;
        /// A line's name, and the services of which a setting has changed.
        std::function<void(const std::string&, const Strings&)> servicesChanged;
        /// A line has come or gone.
        std::function<void(const std::string&, bool)> present;
        /// The daemon has started or stopped.
        std::function<void(bool)> running;
    };

    /// It returns only by throwing.
    [[noreturn]] void watch(const Watcher& watcher);

private:
    sdbus::MethodReply awaitReply(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint32_t waitSeconds,
                                  bool traced);
    Json send(const std::string& path, const Call& call, std::uint32_t waitSeconds);
    Json allLines();
    void requireLine(const Json& all, const std::string& name);
    [[noreturn]] void throwNoModem();
    void chooseLine();

    DaemonSettings settings_;
    std::optional<std::string> line_; ///< the one named, or the one last chosen
    std::string owner_;               ///< the daemon's unique name, since anyone can send us a signal
    std::unique_ptr<sdbus::IConnection> connection_;
};

} // namespace xcapctl
