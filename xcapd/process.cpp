#include "process.hpp"

#include <cerrno>
#include <csignal>
#include <malloc.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <system_error>

#ifdef XCAPD_SYSTEMD
#include <systemd/sd-daemon.h>
#endif

namespace xcapd::process {

void tellServiceManager([[maybe_unused]] const char* state) {
#ifdef XCAPD_SYSTEMD
    sd_notify(0, state);
#endif
}

void keepMemoryPrivate() {
    // The limit alone does not do: the kernel ignores it when core_pattern is a pipe (core(5)).
    const rlimit none{0, 0};
    if (::setrlimit(RLIMIT_CORE, &none) != 0 || ::prctl(PR_SET_DUMPABLE, 0L, 0L, 0L, 0L) != 0) {
        throw std::system_error(errno, std::generic_category(), "cannot turn core dumps off");
    }
}

void useOneHeap() {
#ifdef __GLIBC__
    ::mallopt(M_ARENA_MAX, 1);
#endif
}

void returnFreeMemory() {
#ifdef __GLIBC__
    ::malloc_trim(0);
#endif
}

xcapclient::Descriptor signalsAsInput() {
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    xcapclient::Descriptor input(::signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!input) {
        throw std::system_error(errno, std::generic_category(), "signalfd");
    }
    return input;
}

int takeSignal(const xcapclient::Descriptor& signals) {
    signalfd_siginfo signal{};
    return ::read(signals.get(), &signal, sizeof signal) > 0 ? static_cast<int>(signal.ssi_signo) : 0;
}

} // namespace xcapd::process
