#include "worker.hpp"

#include <future>
#include <gtest/gtest.h>
#include <vector>

namespace modemd {

TEST(ModemdWorker, RunsItsJobsInOrderEvenWhenDroppedWhileOneHangs) {
    std::promise<void> release;
    std::vector<int> order;
    auto worker = std::make_shared<Worker>();
    worker->post([&] { release.get_future().wait(); });
    worker->post([&] { order.push_back(1); });
    worker->post([&] { order.push_back(2); });
    worker.reset();

    std::promise<bool> ownContext;
    std::make_shared<Worker>()->post([&] { ownContext.set_value(g_main_context_get_thread_default() != nullptr); });
    EXPECT_TRUE(ownContext.get_future().get());

    release.set_value();
    while (Worker::anyBusy()) {
        g_main_context_iteration(nullptr, TRUE);
    }
    EXPECT_EQ(order, (std::vector{1, 2}));
}

} // namespace modemd
