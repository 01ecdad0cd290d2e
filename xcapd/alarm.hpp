#pragma once

#include "event_loop.hpp"

#include <optional>

namespace xcapd {

/// A timer that counts the time in suspend, which the loop's own do not. It does not wake the machine: one that has
/// come due meanwhile fires at the resume. It belongs to the loop's thread.
class Alarm {
public:
    Alarm(EventLoop& loop, EventLoop::Task task) : loop_(loop), task_(std::move(task)) {}
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;
    ~Alarm() { set(std::nullopt); }

    /// In place of the time before; with no value it is off. The task runs once, and after a year at the latest.
    void set(std::optional<std::chrono::milliseconds> delay);

private:
    EventLoop& loop_;
    EventLoop::Task task_;
    xcapclient::Descriptor timer_; ///< open only while it is set
    EventLoop::Timer standIn_;     ///< where no descriptor can be had
};

} // namespace xcapd
