#include "worker.hpp"

#include "wait.hpp"

#include <algorithm>
#include <atomic>
#include <thread>
#include <utility>

namespace modemd {

namespace {
std::atomic<unsigned> workerThreads;
std::mutex handOver; ///< GLib's own lock would do, but ThreadSanitizer cannot see it
} // namespace

void Worker::post(Request request) {
    const std::lock_guard lock(mutex_);
    const auto isOutdated = [&request](const Request& older) {
        return !older.name.empty() &&
               (older.name == request.name || std::ranges::count(request.outdates, older.name) > 0);
    };
    for (const auto& older : waiting_) {
        if (older.drop && isOutdated(older)) {
            older.drop();
        }
    }
    std::erase_if(waiting_, isOutdated);
    waiting_.push_back(std::move(request));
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
        drain(context_.get());
        g_main_context_pop_thread_default(context_.get());
    }
}

Worker::Job Worker::next() {
    const std::lock_guard lock(mutex_);
    running_ = !waiting_.empty();
    if (!running_) {
        return nullptr;
    }
    Job job = std::move(waiting_.front().run);
    waiting_.pop_front();
    return job;
}

} // namespace modemd
