#pragma once

#include "basics.hpp"
#include "bus_names.hpp"

#include <stdexcept>
#include <string>
#include <string_view>

namespace xcapctl {

/// Why a command failed. The message is not safe for a terminal as it is.
class Failure : public std::runtime_error {
public:
    /// `name` is the last part of one of the daemon's errors, or "NoDaemon".
    Failure(std::string_view name, const std::string& message, std::string_view reason = {})
        : std::runtime_error(message), name_(name), reason_(reason) {}

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] const std::string& reason() const { return reason_; }
    [[nodiscard]] int exitCode() const;

private:
    std::string name_;
    std::string reason_;
};

[[noreturn]] void throwUsage(const std::string& message);

/// Whether a call may write to the network.
enum class Effect { Reads, Writes };

/// What a D-Bus error, the daemon's or the bus's own, means to the user. `howToCheck` ends the message about a
/// change whose result is unknown.
Failure failureFromBus(std::string_view name, const std::string& message, bus::Kind bus, Effect effect,
                       std::string_view howToCheck = {});

} // namespace xcapctl
