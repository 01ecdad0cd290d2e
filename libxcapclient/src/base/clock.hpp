#pragma once

#include <chrono>

namespace xcapclient {

/// CLOCK_BOOTTIME, for the lifetime of keys: it cannot be set, and it runs on while a handset sleeps.
struct BootClock {
    using duration = std::chrono::nanoseconds;
    using time_point = std::chrono::time_point<BootClock>;

    static time_point now();
};

} // namespace xcapclient
