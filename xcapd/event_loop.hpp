#pragma once

#include "os/descriptor.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <poll.h>
#include <span>
#include <vector>

namespace xcapd {

/// What the bus thread sleeps in. With no timer set, only a descriptor or another thread wakes it.
class EventLoop {
public:
    using Clock = std::chrono::steady_clock;
    using Task = std::function<void()>;
    using Timer = std::pair<Clock::time_point, std::uint64_t>;

    static constexpr int forever = -1;

    EventLoop();

    /// Has the loop's thread run `task`, after those posted before it. The only member that other threads may call.
    void post(Task task);

    Timer schedule(Clock::time_point time, Task task);
    /// Harmless once the timer has fired, and for `Timer{}`.
    void cancel(const Timer& timer) { timers_.erase(timer); }
    [[nodiscard]] bool pending(const Timer& timer) const { return timers_.contains(timer); }

    /// Runs `task` whenever the descriptor can be read.
    void watch(int descriptor, Task task) { watched_[descriptor] = std::move(task); }
    void unwatch(int descriptor) { watched_.erase(descriptor); }

    /// Sleeps until a task is due, one of `descriptors` is ready or the time has passed. Then runs what is due.
    void turn(std::span<pollfd> descriptors = {}, int milliseconds = forever);

private:
    [[nodiscard]] int shortenedByTimers(int milliseconds) const;
    void runPosted();

    xcapclient::Descriptor wakeUp_;
    std::mutex mutex_;
    std::vector<Task> posted_;
    std::map<Timer, Task> timers_;
    std::map<int, Task> watched_;
    std::uint64_t timersMade_ = 0;
};

inline std::chrono::milliseconds timeUntil(EventLoop::Clock::time_point time) {
    return std::chrono::ceil<std::chrono::milliseconds>(time - EventLoop::Clock::now());
}

} // namespace xcapd
