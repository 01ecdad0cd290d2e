#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <stop_token>
#include <string_view>
#include <utility>
#include <xcapclient/call.hpp>

struct pollfd;

namespace xcapclient {

/// Points on the way of a request, which tell a check where a failure belongs.
enum class Milestone { Attempt, Resolved, Connected, Bootstrapping, Bootstrapped };

/// One call's deadline, stop token and trace. Every wait takes one.
class Context {
public:
    using Duration = std::chrono::milliseconds;
    using Watcher = std::function<void(Milestone, std::string_view detail)>;
    /// Keeps what a trace shows, and the whole body of an HTTP message.
    using Recorder = std::function<void(std::string_view layer, std::string_view text, std::string_view body)>;

    explicit Context(Duration timeout, std::stop_token stop = {}, TraceSink trace = {}, std::stop_token abort = {});

    /// What the whole call was given, its time in a queue included.
    [[nodiscard]] Duration timeout() const { return timeout_; }
    /// Never below zero.
    [[nodiscard]] Duration remaining() const;
    [[nodiscard]] bool expired() const { return remaining() == Duration::zero(); }

    /// What must wake a wait.
    [[nodiscard]] const std::stop_token& stop() const { return committed_ ? abort_ : stop_; }
    /// Throws Failed.
    void throwIfCancelled() const;

    /// The same call, of whose timeout `waited` had passed before it began.
    [[nodiscard]] Context afterWaiting(Duration waited) const;
    /// The same call, with a deadline no later than `limit` from now.
    [[nodiscard]] Context within(Duration limit) const;
    /// The same call, in which no single HTTP request takes longer than `limit`. The card keeps all of its time.
    [[nodiscard]] Context limitingRequests(Duration limit) const { return with(&Context::requestLimit_, limit); }
    [[nodiscard]] std::optional<Duration> requestLimit() const { return requestLimit_; }
    /// The same call, which can no longer be cancelled. Its time runs out when `abort` is requested.
    [[nodiscard]] Context committed() const { return with(&Context::committed_, true); }
    /// For tidying up: `limit` from now, even after the deadline or a cancellation.
    [[nodiscard]] Context grace(Duration limit) const;

    /// The same call, whose milestones go to `watcher`.
    [[nodiscard]] Context watchedBy(Watcher watcher) const { return with(&Context::watcher_, std::move(watcher)); }
    void reached(Milestone milestone, std::string_view detail = {}) const;

    /// poll(2). False once the deadline has passed; throws Failed when the call is cancelled.
    [[nodiscard]] bool poll(std::span<pollfd> descriptors) const;
    [[nodiscard]] bool poll(int descriptor, short events) const;
    /// Ends at the deadline at the latest; throws Failed when the call is cancelled.
    void pause(Duration duration) const;

    /// The same call, whose trace also goes to `recorder`.
    [[nodiscard]] Context recordedBy(Recorder recorder) const { return with(&Context::recorder_, std::move(recorder)); }
    /// The caller masks secrets. Each line of `text` is made printable here.
    void trace(std::string_view layer, std::string_view text) const;
    /// The two halves of that.
    void show(std::string_view layer, const std::function<std::string()>& text) const;
    void record(std::string_view layer, std::string_view text, std::string_view body = {}) const;

private:
    /// A copy in which one member differs.
    template <typename Member, typename Value>
    [[nodiscard]] Context with(Member Context::*member, Value value) const {
        auto copy = *this;
        copy.*member = std::move(value);
        return copy;
    }

    Duration timeout_;
    std::chrono::steady_clock::time_point deadline_;
    std::optional<Duration> requestLimit_;
    std::stop_token stop_;
    std::stop_token abort_;
    bool committed_ = false;
    TraceSink trace_;
    Watcher watcher_;
    Recorder recorder_;
};

} // namespace xcapclient
