#pragma once

#include "common/stop_signal.hpp"

#include <chrono>
#include <optional>
#include <stdexcept>

namespace xcapsim::run {

using Clock = std::chrono::steady_clock;

/// SIGTERM or SIGINT came during a wait.
class Interrupted : public std::runtime_error {
public:
    Interrupted() : std::runtime_error("interrupted") {}
};

/// Whether the descriptor became readable before the deadline, if there is one. Throws Interrupted.
bool awaitReadable(int fd, std::optional<Clock::time_point> deadline, const StopSignal& stop);

/// Lets one thread wake another that is in awaitReadable().
class WakeEvent {
public:
    WakeEvent();
    void notify() const;
    /// Whether it was notified since the last wait, or is before the deadline. Throws Interrupted.
    bool await(Clock::time_point deadline, const StopSignal& stop) const;

private:
    Descriptor event_;
};

} // namespace xcapsim::run
