#pragma once

#include "failure.hpp"

#include <array>
#include <csignal>
#include <string>

namespace xcapctl {

/// While one exists, SIGINT, SIGTERM and SIGHUP first report a failure, and then do what they would have done without
/// it. So a shell still sees a program that the signal has ended. A signal that is ignored, as under nohup, stays so.
class InterruptionNotice {
public:
    /// It goes to standard error even with `asJson`, since Ctrl-C also ends the program that reads the JSON.
    InterruptionNotice(const Failure& failure, bool asJson);
    ~InterruptionNotice();
    InterruptionNotice(const InterruptionNotice&) = delete;
    InterruptionNotice& operator=(const InterruptionNotice&) = delete;

private:
    static constexpr std::array<int, 3> signals{SIGINT, SIGTERM, SIGHUP};

    static void reportAndRaise(int number);
    void restoreHandlers() const;

    // Made beforehand, since a signal handler may not allocate.
    std::string forStandardError_;
    std::string forStandardOutput_;
    std::array<struct sigaction, signals.size()> previous_{};
};

} // namespace xcapctl
