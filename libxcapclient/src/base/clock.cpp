#include "base/clock.hpp"

#include <ctime>

namespace xcapclient {

BootClock::time_point BootClock::now() {
    timespec time{};
    clock_gettime(CLOCK_BOOTTIME, &time);
    return time_point(std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec));
}

} // namespace xcapclient
