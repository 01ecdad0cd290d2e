#include "event_loop.hpp"

#include <algorithm>
#include <cerrno>
#include <limits>
#include <sys/eventfd.h>
#include <system_error>

namespace xcapd {

EventLoop::EventLoop() : wakeUp_(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {
    if (!wakeUp_) {
        throw std::system_error(errno, std::generic_category(), "eventfd");
    }
}

void EventLoop::post(Task task) {
    const std::lock_guard lock(mutex_);
    posted_.push_back(std::move(task));
    ::eventfd_write(wakeUp_.get(), 1);
}

EventLoop::Timer EventLoop::schedule(Clock::time_point time, Task task) {
    return timers_.emplace(Timer{time, ++timersMade_}, std::move(task)).first->first;
}

void EventLoop::turn(std::span<pollfd> descriptors, int milliseconds) {
    std::vector<pollfd> all(descriptors.begin(), descriptors.end());
    for (const auto& [descriptor, task] : watched_) {
        all.push_back({descriptor, POLLIN, 0});
    }
    all.push_back({wakeUp_.get(), POLLIN, 0});
    if (::poll(all.data(), all.size(), shortenedByTimers(milliseconds)) < 0 && errno != EINTR) {
        throw std::system_error(errno, std::generic_category(), "poll");
    }
    std::copy_n(all.begin(), descriptors.size(), descriptors.begin());
    for (const auto& each : std::span(all).subspan(descriptors.size())) {
        if (const auto found = watched_.find(each.fd); each.revents != 0 && found != watched_.end()) {
            const auto task = found->second; // it may unwatch itself
            task();
        }
    }
    while (!timers_.empty() && timers_.begin()->first.first <= Clock::now()) {
        timers_.extract(timers_.begin()).mapped()();
    }
    if (all.back().revents != 0) {
        runPosted();
    }
}

int EventLoop::shortenedByTimers(int milliseconds) const {
    if (timers_.empty()) {
        return milliseconds;
    }
    const auto left = timeUntil(timers_.begin()->first.first);
    const int longest = milliseconds < 0 ? std::numeric_limits<int>::max() : milliseconds;
    return static_cast<int>(std::clamp<std::int64_t>(left.count(), 0, longest));
}

void EventLoop::runPosted() {
    std::vector<Task> tasks;
    {
        const std::lock_guard lock(mutex_);
        eventfd_t count = 0;
        ::eventfd_read(wakeUp_.get(), &count);
        tasks.swap(posted_);
    }
    for (const auto& task : tasks) {
        task();
    }
}

} // namespace xcapd
