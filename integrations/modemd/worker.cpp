#include "worker.hpp"

#include <atomic>
#include <thread>
#include <utility>

namespace modemd {

namespace {
std::atomic<unsigned> workerThreads;
}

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
