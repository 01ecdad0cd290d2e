#include "run/waiting.hpp"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>
#include <system_error>

namespace xcapsim::run {

bool awaitReadable(int fd, std::optional<Clock::time_point> deadline, const StopSignal& stop) {
    std::array<pollfd, 2> watched{{{stop.fd(), POLLIN, 0}, {fd, POLLIN, 0}}};
    for (;;) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline.value_or(Clock::now()) - Clock::now());
        const int timeout = deadline ? static_cast<int>(std::max<std::int64_t>(left.count(), 0)) : -1;
        if (poll(watched.data(), watched.size(), timeout) >= 0) {
            break;
        }
        if (errno != EINTR) {
            throw std::system_error(errno, std::generic_category(), "cannot wait");
        }
    }
    if (watched[0].revents != 0) {
        throw Interrupted();
    }
    return watched[1].revents != 0;
}

WakeEvent::WakeEvent() : event_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!event_) {
        throw std::system_error(errno, std::generic_category(), "cannot create an eventfd");
    }
}

void WakeEvent::notify() const {
    eventfd_write(event_.get(), 1);
}

bool WakeEvent::await(Clock::time_point deadline, const StopSignal& stop) const {
    eventfd_t rings = 0;
    return awaitReadable(event_.get(), deadline, stop) && eventfd_read(event_.get(), &rings) == 0;
}

} // namespace xcapsim::run
