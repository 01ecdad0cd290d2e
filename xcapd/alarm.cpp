#include "alarm.hpp"

#include <algorithm>
#include <sys/timerfd.h>

namespace xcapd {

void Alarm::set(std::optional<std::chrono::milliseconds> delay) {
    using std::chrono::milliseconds;
    loop_.unwatch(timer_.get());
    loop_.cancel(standIn_);
    timer_ = xcapclient::Descriptor(delay ? ::timerfd_create(CLOCK_BOOTTIME, TFD_CLOEXEC) : -1);
    if (!delay) {
        return;
    }
    const auto fire = [this] {
        set(std::nullopt);
        task_();
    };
    // Zero would switch it off, and time_t may have 32 bits.
    const auto wait = std::clamp<milliseconds>(*delay, milliseconds(1), std::chrono::years(1));
    itimerspec setting{};
    setting.it_value.tv_sec = static_cast<std::int32_t>(wait.count() / 1000);
    setting.it_value.tv_nsec = static_cast<std::int32_t>(wait.count() % 1000 * 1'000'000);
    if (::timerfd_settime(timer_.get(), 0, &setting, nullptr) == 0) {
        loop_.watch(timer_.get(), fire);
    } else {
        standIn_ = loop_.schedule(EventLoop::Clock::now() + wait, fire);
    }
}

} // namespace xcapd
