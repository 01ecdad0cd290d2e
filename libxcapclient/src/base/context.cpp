#include "base/context.hpp"

#include "os/descriptor.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <cerrno>
#include <poll.h>
#include <sys/eventfd.h>
#include <system_error>
#include <xcapclient/error.hpp>

namespace xcapclient {

Context::Context(Duration timeout, std::stop_token stop, TraceSink trace, std::stop_token abort)
    : timeout_(timeout), deadline_(std::chrono::steady_clock::now() + timeout), stop_(std::move(stop)),
      abort_(std::move(abort)), trace_(std::move(trace)) {}

Context::Duration Context::remaining() const {
    if (committed_ && abort_.stop_requested()) {
        return Duration::zero();
    }
    return std::max(std::chrono::ceil<Duration>(deadline_ - std::chrono::steady_clock::now()), Duration::zero());
}

void Context::throwIfCancelled() const {
    if (!committed_ && stop_.stop_requested()) {
        throw Error(ErrorCode::Failed, "the call was cancelled before anything was written");
    }
}

Context Context::afterWaiting(Duration waited) const {
    return within(timeout_ - std::clamp(waited, Duration::zero(), std::max(timeout_, Duration::zero())));
}

Context Context::within(Duration limit) const {
    return with(&Context::deadline_, std::min(deadline_, std::chrono::steady_clock::now() + limit));
}

Context Context::grace(Duration limit) const {
    return Context(limit, {}, trace_).recordedBy(recorder_);
}

void Context::reached(Milestone milestone, std::string_view detail) const {
    if (watcher_) {
        watcher_(milestone, detail);
    }
}

bool Context::poll(std::span<pollfd> descriptors) const {
    const Descriptor wake(stop().stop_possible() ? eventfd(0, EFD_CLOEXEC) : -1);
    const std::stop_callback onStop(stop(), [&wake] { eventfd_write(wake.get(), 1); });
    std::vector<pollfd> all(descriptors.begin(), descriptors.end());
    all.push_back({wake.get(), POLLIN, 0});
    while (true) {
        throwIfCancelled();
        if (expired()) {
            return false;
        }
        const int ready = ::poll(all.data(), all.size(), static_cast<int>(remaining().count()));
        if (ready < 0 && errno != EINTR) {
            throw Error(ErrorCode::Failed, "poll: " + std::generic_category().message(errno));
        }
        if (ready > 0 && all.back().revents == 0) {
            std::copy_n(all.begin(), descriptors.size(), descriptors.begin());
            return true;
        }
    }
}

bool Context::poll(int descriptor, short events) const {
    pollfd one{descriptor, events, 0};
    return poll({&one, 1});
}

void Context::pause(Duration duration) const {
    static_cast<void>(within(duration).poll({}));
}

void Context::trace(std::string_view layer, std::string_view text) const {
    record(layer, text);
    show(layer, [text] { return std::string(text); });
}

void Context::record(std::string_view layer, std::string_view text, std::string_view body) const {
    if (recorder_) {
        recorder_(layer, text, body);
    }
}

void Context::show(std::string_view layer, const std::function<std::string()>& text) const {
    if (!trace_) {
        return;
    }
    const auto whole = text();
    std::vector<std::string> lines;
    for (const auto line : text::split(whole, '\n')) {
        lines.push_back(text::printable(line.ends_with('\r') ? line.substr(0, line.size() - 1) : line));
    }
    trace_(layer, text::join(lines, "\n"));
}

} // namespace xcapclient
