#pragma once

#include "base/context.hpp"

#include <functional>
#include <memory>
#include <thread>

namespace xcapclient::sim::pcsc {

/// pcsc-lite's calls block for as long as a reader or another program likes, and SCardCancel does not end them. So
/// they run here, in order, on a thread that exists only while there is a connection, and the caller can stop waiting.
class Worker {
public:
    Worker();
    Worker(const Worker&) = delete;
    Worker& operator=(const Worker&) = delete;
    /// A thread that is stuck is left to finish its jobs alone.
    ~Worker();

    /// False where the deadline passed first; throws Failed on cancellation. The job then still runs, so it must own
    /// what it uses. It must not throw.
    [[nodiscard]] bool run(std::function<void()> job, const Context& context);
    /// Waits for the jobs given so far, in the same way.
    [[nodiscard]] bool finish(const Context& context);
    /// Lets the thread end once it has run out of jobs. A later job starts a new one.
    void rest() noexcept;

private:
    struct Queue;
    std::shared_ptr<Queue> queue_;
    std::thread thread_;
};

} // namespace xcapclient::sim::pcsc
