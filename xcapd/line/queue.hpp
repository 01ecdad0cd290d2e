#pragma once

#include "event_loop.hpp"
#include "failure.hpp"

#include <list>
#include <optional>
#include <stop_token>
#include <sys/types.h>
#include <thread>

namespace xcapd {

/// One call, from the queue's point of view.
struct Job {
    uid_t user = 0;
    EventLoop::Clock::time_point deadline;
    std::stop_source stop;
    /// Runs on the worker, with the time that is left. It throws to fail.
    std::function<void(std::chrono::milliseconds left, const std::stop_token& stop)> work;
    /// Runs once, on the loop's thread, whether or not the work did. Jobs are destroyed on that thread too.
    std::function<void(const std::optional<Failure>& failure)> finish;
};

/// Runs the calls of one line in order. The queue belongs to the loop's thread and needs no lock: only a job's work
/// runs elsewhere, on a worker thread that lasts as long as that work.
class Queue {
public:
    static constexpr std::size_t mostWaitingForEachUser = 32;

    /// `afterWork` runs between a job's work and its finish, when there is no worker.
    Queue(EventLoop& loop, std::function<void()> afterWork) : loop_(loop), afterWork_(std::move(afterWork)) {}
    /// Cancels the running job and waits for it. The loop must not turn afterwards, unless the queue was idle.
    ~Queue();

    void submit(Job job);

    /// Fails the jobs that have not started.
    void failWaiting(const Failure& failure);

    /// While it is paused, jobs wait or expire, and none starts.
    void setPaused(bool paused);

    /// Fails the waiting jobs and all later ones with `reason`, and cancels the running one.
    void close(const Failure& reason = Failure::stopping());

    /// Whether a job that came now would have to wait.
    [[nodiscard]] bool busy() const { return paused_ || running_; }
    [[nodiscard]] bool idle() const { return !running_ && waiting_.empty(); }

private:
    struct Waiting {
        Job job;
        EventLoop::Timer expiry;
    };
    using Place = std::list<Waiting>::iterator;

    Job take(Place place);
    void dropCancelled();
    void startNext();
    void work(std::chrono::milliseconds left);
    void finishRunning(const std::optional<Failure>& failure);

    EventLoop& loop_;
    std::function<void()> afterWork_;
    std::list<Waiting> waiting_;
    std::optional<Job> running_;
    std::thread worker_;
    bool paused_ = false;
    std::optional<Failure> closed_;
};

} // namespace xcapd
