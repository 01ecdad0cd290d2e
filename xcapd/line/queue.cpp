#include "line/queue.hpp"

#include "process.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <system_error>

namespace xcapd {

using xcapclient::ErrorCode;

namespace {

Failure expiredInQueue() {
    return Failure::of(ErrorCode::Timeout, "the time ran out while the call waited for earlier calls on this line, "
                                           "and nothing was sent; try again, or give a longer timeout");
}

} // namespace

Queue::~Queue() {
    for (const auto& waiting : waiting_) {
        loop_.cancel(waiting.expiry);
    }
    if (worker_.joinable()) {
        running_->stop.request_stop();
        worker_.join();
    }
}

void Queue::submit(Job job) {
    if (closed_) {
        job.finish(closed_);
        return;
    }
    dropCancelled();
    const auto ahead = std::ranges::count(waiting_, job.user, [](const Waiting& other) { return other.job.user; });
    if (static_cast<std::size_t>(ahead) >= mostWaitingForEachUser) {
        job.finish(Failure::busy(fmt::format("{} calls of this user are waiting on this line, which is the limit; "
                                             "try again when they have been answered",
                                             mostWaitingForEachUser)));
        return;
    }
    const auto place = waiting_.insert(waiting_.end(), {std::move(job)});
    place->expiry = loop_.schedule(place->job.deadline, [this, place] { take(place).finish(expiredInQueue()); });
    startNext();
}

void Queue::failWaiting(const Failure& failure) {
    while (!waiting_.empty()) {
        take(waiting_.begin()).finish(failure);
    }
}

void Queue::setPaused(bool paused) {
    paused_ = paused;
    startNext();
}

void Queue::close(const Failure& reason) {
    closed_ = reason;
    failWaiting(reason);
    if (running_) {
        running_->stop.request_stop();
    }
}

Job Queue::take(Place place) {
    loop_.cancel(place->expiry);
    auto job = std::move(place->job);
    waiting_.erase(place);
    return job;
}

void Queue::dropCancelled() {
    for (auto next = waiting_.begin(); next != waiting_.end();) {
        if (const auto place = next++; place->job.stop.stop_requested()) {
            take(place).finish(Failure::of(ErrorCode::Failed, "the caller left before the call started"));
        }
    }
}

void Queue::startNext() {
    dropCancelled();
    while (!busy() && !waiting_.empty()) {
        auto job = take(waiting_.begin());
        const auto left = timeUntil(job.deadline);
        if (left.count() <= 0) {
            job.finish(expiredInQueue());
            continue;
        }
        running_ = std::move(job);
        try {
            worker_ = std::thread(&Queue::work, this, left);
        } catch (const std::system_error& error) {
            running_->finish(Failure::of(ErrorCode::Failed, fmt::format("cannot start a thread: {}", error.what())));
            running_.reset();
        }
    }
}

void Queue::work(std::chrono::milliseconds left) {
    std::optional<Failure> failure;
    try {
        running_->work(left, running_->stop.get_token());
    } catch (const std::exception& exception) {
        failure = Failure::of(exception);
    }
    loop_.post([this, failure = std::move(failure)] { finishRunning(failure); });
}

void Queue::finishRunning(const std::optional<Failure>& failure) {
    worker_.join();
    afterWork_();
    running_->finish(failure);
    running_.reset();
    startNext();
    if (!running_) {
        process::returnFreeMemory();
    }
}

} // namespace xcapd
