#pragma once

#include "call.hpp"
#include "value.hpp"

#include <memory>

namespace sdbus {
class IConnection;
}

namespace xcapctl {

/// The longest that xcapd gives a call, whatever its configuration.
inline constexpr std::uint32_t maximumTimeoutSeconds = 120;

struct DaemonSettings {
    Bus bus = Bus::System;
    std::optional<std::string> line; ///< left out: the only one
    std::optional<std::uint32_t> timeoutSeconds;
};

/// xcapd, as seen over the bus. Everything throws Failure.
class Daemon {
public:
    explicit Daemon(DaemonSettings settings);
    ~Daemon();

    /// Each line's properties by its name; only the chosen line's, if there is one.
    Value lines();

    Value call(Call call);

private:
    Value send(const std::string& path, const Call& call, std::uint32_t waitSeconds);
    const std::string& lineName();

    DaemonSettings settings_;
    std::unique_ptr<sdbus::IConnection> connection_;
};

} // namespace xcapctl
