#pragma once

#include "glib.hpp"

#include <deque>
#include <functional>
#include <memory>
#include <mutex>

namespace modemd {

/// Runs jobs one after the other, on a thread whose default GLib context is the worker's own. The thread exists only
/// while there are jobs, and keeps the worker alive: dropping a worker never waits.
class Worker : public std::enable_shared_from_this<Worker> {
public:
    using Job = std::function<void()>;

    /// The job must not throw. It is destroyed on the worker's thread.
    void post(Job job);

    /// From any thread: the job runs in the main loop.
    static void postToMainThread(Job job);

    /// Whether any worker has a job. When the last one ends, the main context is woken.
    static bool anyBusy();

private:
    void run();
    Job next();

    Owned<GMainContext, g_main_context_unref> context_{g_main_context_new()};
    std::mutex mutex_;
    std::deque<Job> jobs_;
    bool running_ = false;
};

} // namespace modemd
