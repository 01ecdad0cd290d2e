#include "common/stop_signal.hpp"

#include <cerrno>
#include <csignal>
#include <sys/signalfd.h>
#include <system_error>

namespace xcapsim {

StopSignal::StopSignal() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
    fd_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC));
    if (!fd_) {
        throw std::system_error(errno, std::generic_category(), "cannot watch for signals");
    }
}

} // namespace xcapsim
