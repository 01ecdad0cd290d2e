#pragma once

#include <chrono>
#include <ctime>

namespace xcapclient {

/// CLOCK_BOOTTIME, for the lifetime of keys: it cannot be set, and it runs on while a handset sleeps.
struct BootClock {
    using duration = std::chrono::nanoseconds;
    using time_point = std::chrono::time_point<BootClock>;

    static time_point now() {
        timespec time{};
        clock_gettime(CLOCK_BOOTTIME, &time);
        return time_point(std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec));
    }
};

} // namespace xcapclient
