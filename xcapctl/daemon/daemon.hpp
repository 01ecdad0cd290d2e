#pragma once

#include "daemon/messages.hpp"

#include <memory>

namespace xcapctl {

inline constexpr const char* objectManager = "org.freedesktop.DBus.ObjectManager";

inline std::string lineAt(const std::string& path) {
    return path.substr(path.rfind('/') + 1);
}

Strings keysOf(const Json& object);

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

    /// Each line's properties by its name.
    Json allLines();
    /// The same, but only the named line's, if one is named.
    Json lines();

    /// Where xcapd has looked for modems; empty if it looks for none.
    std::string searched();

    /// Null for a method that returns nothing.
    Json call(Call call);

    /// Advice for a user who did not get the result of `change`.
    [[nodiscard]] std::string howToCheck(const Call& change) const;

    /// For those who listen to signals. Only those from `owner` count, since anyone can send us one.
    [[nodiscard]] sdbus::IConnection& connection() const { return *connection_; }
    [[nodiscard]] const std::string& owner() const { return owner_; }

private:
    sdbus::MethodReply awaitReply(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint32_t waitSeconds,
                                  bool traced);
    Json send(const std::string& path, const Call& call, std::uint32_t waitSeconds);
    Json requireAnyLine();
    Json requireLine();
    void chooseLine();

    DaemonSettings settings_;
    std::optional<std::string> line_; ///< the one named, or the one last chosen
    std::string owner_;               ///< the daemon's unique name
    std::unique_ptr<sdbus::IConnection> connection_;
};

} // namespace xcapctl
