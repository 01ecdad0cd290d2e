#ifdef XCAPD_PCSC

#include "sim/pcsc/worker.hpp"

#include <future>
#include <gtest/gtest.h>
#include <xcapclient/error.hpp>

namespace xcapclient::sim::test {

TEST(PcscWorker, TheCallerStopsWaitingAndTheJobsStillRunInOrder) {
    std::promise<void> reader;
    std::string done;
    pcsc::Worker worker;
    const auto stuck = [&done, answer = reader.get_future().share()] {
        answer.wait();
        done += "transmit ";
    };
    EXPECT_FALSE(worker.run(stuck, Context(std::chrono::milliseconds(5))));

    std::stop_source stop;
    stop.request_stop();
    EXPECT_THROW(static_cast<void>(
                     worker.run([&done] { done += "disconnect"; }, Context(std::chrono::hours(1), stop.get_token()))),
                 Error);
    worker.rest();

    reader.set_value();
    EXPECT_TRUE(worker.run([&done] { done += " connect"; }, Context(std::chrono::hours(1))));
    EXPECT_EQ(done, "transmit disconnect connect");
}

} // namespace xcapclient::sim::test

#endif
