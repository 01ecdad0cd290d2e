#include "failure.hpp"

#include "reason.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapctl {

int Failure::exitCode() const {
    constexpr std::array<std::pair<std::string_view, int>, 14> codes{{
        {"InvalidArgs", 2},
        {"NotSupported", 2},
        {"Unreachable", 3},
        {"Timeout", 3},
        {"Forbidden", 4},
        {"NotProvisioned", 4},
        {"Rejected", 4},
        {"Password", 4},
        {"Conflict", 4},
        {"AuthFailed", 5},
        {"SimError", 6},
        {"Unconfirmed", 7},
        {"NoDaemon", 8},
        {"AccessDenied", 9},
    }};
    const auto* const found = std::ranges::find_if(codes, [this](const auto& row) { return row.first == name_; });
    return found == codes.end() ? 1 : found->second;
}

void throwUsage(const std::string& message) {
    throw Failure("InvalidArgs", message);
}

Failure failureFromBus(std::string_view name, const std::string& message, bus::Kind bus, Effect effect,
                       std::string_view howToCheck) {
    constexpr std::string_view daemonPrefix = bus::errorPrefix;
    constexpr std::string_view busPrefix = "org.freedesktop.DBus.Error.";
    if (name.starts_with(daemonPrefix)) {
        const auto [words, reason] = bus::splitReason(message);
        return {name.substr(daemonPrefix.size()), std::string(words), reason};
    }
    const auto cause = name.starts_with(busPrefix) ? name.substr(busPrefix.size()) : name;
    if (cause == "ServiceUnknown" || cause == "NameHasNoOwner") {
        return {"NoDaemon", bus == bus::Kind::Session
                                ? "xcapd is not running on the session bus; start it with \"xcapd --session\""
                                : "xcapd is not running on the system bus; start it with \"systemctl start xcapd\" or "
                                  "\"rc-service xcapd start\", or use --session for one on the session bus"};
    }
    if (cause.starts_with("Spawn.") || cause.starts_with("org.freedesktop.systemd1.") || cause == "TimedOut") {
        return {"NoDaemon", fmt::format("the bus could not start xcapd: {}; try \"xcapd --check-config\"", message)};
    }
    if (cause == "AccessDenied" || cause == "InteractiveAuthorizationRequired") {
        return {"AccessDenied", fmt::format("the bus refused the call; try as root or as a member of xcapd's group "
                                            "(\"xcap\" by default): {}",
                                            message)};
    }
    if (cause == "InvalidArgs") {
        return {"InvalidArgs", message};
    }
    if (cause == "LimitsExceeded") {
        return {"Busy", fmt::format("the bus refused the call: {}; try again later", message)};
    }
    if (cause.starts_with("Unknown")) {
        return {"Failed", fmt::format("xcapd does not know the call; check that it is as new as xcapctl: {}", message)};
    }
    // After any other error, the daemon may have acted on the call.
    if (effect == Effect::Writes) {
        return {"Unconfirmed",
                fmt::format(
                    "the result is unknown: xcapd gave no answer ({}), and the change may stand, whole or in part; {}",
                    message, howToCheck)};
    }
    return {"NoDaemon", fmt::format("xcapd gave no answer ({}); see its log", message)};
}

} // namespace xcapctl
