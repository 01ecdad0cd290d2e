#pragma once

#include "glib.hpp"

#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

namespace modemd {

/// Runs jobs one after the other, on a thread whose default GLib context is the worker's own. The thread exists only
/// while there are jobs, and keeps the worker alive: dropping a worker never waits.
class Worker : public std::enable_shared_from_this<Worker> {
public:
    using Job = std::function<void()>;

    struct Request {
        std::string name;                  ///< empty for one that nothing outdates
        std::vector<std::string> outdates; ///< names of waiting requests that it makes pointless, besides its own
        Job run;                           ///< it must not throw, and is destroyed on the worker's thread
        Job drop;                          ///< called in its place, on the thread that outdates it; may be empty
    };

    /// At most one request of each name waits, so that none pile up behind a modem that hangs.
    void post(Request request);
    void post(Job job) { post(Request{.run = std::move(job)}); }

    /// From any thread: the job runs in the main loop.
    static void postToMainThread(Job job);

    /// Whether any worker has a job. When the last one ends, the main context is woken.
    static bool anyBusy();

private:
    void run();
    Job next();

    Owned<GMainContext, g_main_context_unref> context_{g_main_context_new()};
    std::mutex mutex_;
    std::deque<Request> waiting_;
    bool running_ = false;
};

} // namespace modemd
