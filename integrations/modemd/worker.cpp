#include "worker.hpp"

#include <atomic>
#include <thread>
#include <utility>

namespace modemd {

namespace {
std::atomic<unsigned> workerThreads;
std::mutex handOver; ///< GLib's own lock would do, but ThreadSanitizer cannot see it
} // namespace

void Worker::post(Job job) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    if (running_) {
        return;
    }
    ++workerThreads;
    running_ = true;
    std::thread([self = shared_from_this()]() mutable {
        std::exchange(self, nullptr)->run();
        if (--workerThreads == 0) {
            g_main_context_wakeup(nullptr);
        }
    }).detach();
}

void Worker::postToMainThread(Job job) {
    const std::lock_guard lock(handOver);
    g_idle_add_once(
        [](gpointer data) {
            const auto take = [data] {
                const std::lock_guard taking(handOver);
                return std::unique_ptr<Job>(static_cast<Job*>(data));
            };
            (*take())();
        },
        new Job(std::move(job)));
}

bool Worker::anyBusy() {
    return workerThreads > 0;
}

void Worker::run() {
    while (Job job = next()) {
        g_main_context_push_thread_default(context_.get());
        std::exchange(job, nullptr)();
        // GLib frees much of what a job has dropped from idle callbacks.
        while (g_main_context_iteration(context_.get(), FALSE) != FALSE) {
        }
        g_main_context_pop_thread_default(context_.get());
    }
}

Worker::Job Worker::next() {
    const std::lock_guard lock(mutex_);
    running_ = !jobs_.empty();
    if (!running_) {
        return nullptr;
    }
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    return job;
}

} // namespace modemd
