#include "line/queue.hpp"
#include "refusal.hpp"

#include <condition_variable>

namespace xcapd {

using namespace std::chrono_literals;

class Queueing : public testing::Test {
protected:
    /// A job that notes its outcome in `events`.
    Job job(const std::string& name, uid_t user = 0) {
        return {
            .user = user,
            .deadline = EventLoop::Clock::now() + 1h,
            .work = [](auto, const auto&) {},
            .finish = [this,
                       name](const auto& failure) { events.push_back(name + ":" + (failure ? failure->name : "ok")); }};
    }

    /// Occupies the worker until it is cancelled.
    std::stop_source block() {
        auto stuck = job("stuck");
        stuck.work = [](auto, const std::stop_token& stop) {
            std::mutex mutex;
            std::unique_lock lock(mutex);
            std::condition_variable_any().wait(lock, stop, [] { return false; });
            throw xcapclient::Error(xcapclient::ErrorCode::SimError, "cancelled");
        };
        auto stop = stuck.stop;
        queue.submit(std::move(stuck));
        return stop;
    }

    void drain() {
        while (!queue.idle()) {
            loop.turn();
        }
    }

    std::vector<std::string> events;
    std::function<void()> afterWork = [] {};
    EventLoop loop;
    Queue queue{loop, [this] { afterWork(); }};
};

TEST_F(Queueing, RunsJobsInOrderOffTheLoopsThread) {
    std::thread::id worker;
    auto failing = job("b");
    failing.work = [&worker](auto, const auto&) {
        worker = std::this_thread::get_id();
        throw std::bad_alloc();
    };
    afterWork = [this] { events.emplace_back("after"); };
    queue.submit(job("a"));
    queue.submit(std::move(failing));
    queue.submit(job("c"));
    drain();
    EXPECT_THAT(events, ElementsAre("after", "a:ok", "after", "b:Failed", "after", "c:ok"));
    EXPECT_NE(worker, std::this_thread::get_id());
}

TEST_F(Queueing, AnswersAnExpiredJobWhileTheWorkerIsStillBusy) {
    auto stuck = block();
    auto hurried = job("hurried");
    hurried.deadline = EventLoop::Clock::now() + 5ms;
    queue.submit(job("patient"));
    queue.submit(std::move(hurried));
    while (events.empty()) {
        loop.turn();
    }
    stuck.request_stop();
    drain();
    EXPECT_THAT(events, ElementsAre("hurried:Timeout", "stuck:SimError", "patient:ok"));
}

TEST_F(Queueing, GivesTheWorkOnlyTheTimeThatIsLeft) {
    auto given = 0ms;
    auto timed = job("timed");
    timed.work = [&given](std::chrono::milliseconds left, const auto&) { given = left; };
    timed.deadline -= 10min;
    auto late = job("late");
    late.deadline -= 1h;
    queue.submit(std::move(late));
    queue.submit(std::move(timed));
    drain();
    EXPECT_THAT(events, ElementsAre("late:Timeout", "timed:ok"));
    EXPECT_THAT(given, AllOf(testing::Gt(49min), testing::Le(50min)));
}

TEST_F(Queueing, NeverStartsAJobWhoseCallerLeft) {
    auto stuck = block();
    const auto abandoned = job("abandoned");
    queue.submit(abandoned);
    std::stop_source(abandoned.stop).request_stop();
    stuck.request_stop();
    drain();
    EXPECT_THAT(events, ElementsAre("stuck:SimError", "abandoned:Failed"));
}

TEST_F(Queueing, LimitsTheWaitingJobsOfEachUser) {
    block();
    for (int count = 0; count < 32; ++count) {
        queue.submit(job("allowed", 1000));
    }
    queue.submit(job("neighbour", 1001));
    queue.submit(job("surplus", 1000));
    EXPECT_THAT(events, ElementsAre("surplus:Busy"));
}

TEST_F(Queueing, CanFailTheJobsBehindTheOneThatRan) {
    afterWork = [this] { queue.failWaiting(Failure::of(xcapclient::ErrorCode::SimError, "another card")); };
    queue.submit(job("first"));
    queue.submit(job("behind"));
    drain();
    queue.submit(job("later"));
    drain();
    EXPECT_THAT(events, ElementsAre("behind:SimError", "first:ok", "later:ok"));
}

TEST_F(Queueing, ClosingCancelsTheRunningJobButAwaitsItsOutcome) {
    block();
    queue.submit(job("waiting"));
    queue.close();
    queue.submit(job("late"));
    EXPECT_FALSE(queue.idle());
    drain();
    EXPECT_THAT(events, ElementsAre("waiting:Failed", "late:Failed", "stuck:SimError"));
}

} // namespace xcapd
