#include "output/interruption.hpp"

#include "output/terminal.hpp"

#include <atomic>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

std::atomic<const InterruptionNotice*> currentNotice;

} // namespace

InterruptionNotice::InterruptionNotice(const Failure& failure, bool asJson)
    // On a terminal, "^C" or the hint that we are waiting has begun the line.
    : forStandardError_((isatty(STDERR_FILENO) == 1 ? "\n" : "") + errorText(failure.what())),
      forStandardOutput_(asJson ? jsonText(errorObject(failure)) + '\n' : "") {
    for (std::size_t i = 0; i < signals.size(); ++i) {
        sigaction(signals[i], nullptr, &previous_[i]);
    }
    currentNotice = this;
    struct sigaction action {};
    action.sa_handler = reportAndRaise;
    action.sa_flags = SA_NODEFER; // a second signal ends us even if the output is blocked
    for (std::size_t i = 0; i < signals.size(); ++i) {
        if (previous_[i].sa_handler != SIG_IGN) {
            sigaction(signals[i], &action, nullptr);
        }
    }
}

InterruptionNotice::~InterruptionNotice() {
    restoreHandlers();
}

void InterruptionNotice::restoreHandlers() const {
    for (std::size_t i = 0; i < signals.size(); ++i) {
        sigaction(signals[i], &previous_[i], nullptr);
    }
}

void InterruptionNotice::reportAndRaise(int number) {
    const auto& notice = *currentNotice.load();
    notice.restoreHandlers();
    std::signal(SIGPIPE, SIG_IGN);
    static_cast<void>(os::writeAll(STDERR_FILENO, notice.forStandardError_));
    static_cast<void>(os::writeAll(STDOUT_FILENO, notice.forStandardOutput_));
    std::raise(number);
}

} // namespace xcapctl
