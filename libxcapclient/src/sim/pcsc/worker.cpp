#include "sim/pcsc/worker.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace xcapclient::sim::pcsc {

struct Worker::Queue {
    std::mutex mutex;
    std::condition_variable_any changed;
    std::deque<std::function<void()>> jobs; ///< the running one stays at the front
    bool running = false;
    bool resting = false;

    void work() {
        std::unique_lock lock(mutex);
        while (true) {
            changed.wait(lock, [this] { return resting || !jobs.empty(); });
            if (jobs.empty()) {
                running = false;
                return;
            }
            auto job = std::move(jobs.front());
            lock.unlock();
            job();
            job = nullptr;
            lock.lock();
            jobs.pop_front();
            changed.notify_all();
        }
    }
};

Worker::Worker() : queue_(std::make_shared<Queue>()) {}

Worker::~Worker() {
    rest();
}

bool Worker::run(std::function<void()> job, const Context& context) {
    {
        const std::lock_guard lock(queue_->mutex);
        if (!queue_->running) {
            thread_ = std::thread([queue = queue_] { queue->work(); });
            queue_->running = true;
        }
        queue_->resting = false;
        queue_->jobs.push_back(std::move(job));
    }
    queue_->changed.notify_all();
    return finish(context);
}

bool Worker::finish(const Context& context) {
    std::unique_lock lock(queue_->mutex);
    if (queue_->changed.wait_for(lock, context.stop(), context.remaining(), [this] { return queue_->jobs.empty(); })) {
        return true;
    }
    context.throwIfCancelled();
    return false;
}

void Worker::rest() noexcept {
    std::unique_lock lock(queue_->mutex);
    queue_->resting = true;
    const bool idle = queue_->jobs.empty();
    lock.unlock();
    queue_->changed.notify_all();
    if (thread_.joinable()) {
        idle ? thread_.join() : thread_.detach();
    }
}

} // namespace xcapclient::sim::pcsc
