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

Signals::Signals() {
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    descriptor_ = xcapclient::Descriptor(::signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
    if (!descriptor_) {
        throw std::system_error(errno, std::generic_category(), "signalfd");
    }
}

Signals::Meaning Signals::take() {
    signalfd_siginfo signal{};
    if (::read(descriptor_.get(), &signal, sizeof signal) <= 0) {
        return Meaning::None;
    }
    return signal.ssi_signo == SIGHUP ? Meaning::Reload : Meaning::Stop;
}

} // namespace xcapd::process
