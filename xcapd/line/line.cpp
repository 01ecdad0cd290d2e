#include "line/line.hpp"

#include "bus_names.hpp"

#include <fmt/core.h>

namespace xcapd {

/// A request from its arrival to its reply.
struct Line::Pending {
    Request request;
    EventLoop::Clock::time_point deadline;
    std::stop_source stop;
    sdbus::Slot callerWatch;
    std::optional<uid_t> admittedUser;
};

Line::Line(const LineConfiguration& configuration, const Shared& shared, Observer& observer)
    : name_(configuration.name), defaultTimeout_(configuration.settings.timeout()), shared_(shared),
      observer_(observer), client_(withAgents(configuration)), info_(client_.info()),
      queue_(shared.loop, [this] { afterWork(); }) {}

xcapclient::Settings Line::withAgents(const LineConfiguration& configuration) {
    const auto link = [this](const std::string& agent, const char* interface) {
        return AgentLink(shared_.loop, Peer(shared_.connection, agent, bus::linePrefix + name_, interface));
    };
    auto settings = configuration.settings;
    if (const auto& agent = configuration.cardAgent; !agent.empty()) {
        settings.useCardAgent(std::make_shared<BusCardAgent>(link(agent, bus::cardAgentInterface), shared_.log), agent);
    }
    if (const auto& agent = configuration.bearerAgent; !agent.empty()) {
        bearer_ = std::make_shared<BusBearerAgent>(link(agent, bus::bearerAgentInterface), shared_.log);
        settings.useBearerAgent(bearer_);
    }
    return settings;
}

void Line::close() {
    closed_ = true;
    queue_.close();
    if (bearer_ && queue_.idle()) {
        bearer_->releaseForExit();
    }
}

bool Line::idle() const {
    return queue_.idle() && !(bearer_ && bearer_->releasingForExit());
}

void Line::submit(Request request) {
    const auto pending = std::make_shared<Pending>();
    pending->deadline = EventLoop::Clock::now() + request.options.timeout.value_or(defaultTimeout_);
    pending->request = std::move(request);
    const auto& caller = pending->request.caller;
    // The watch comes first: a caller that left before it began then fails the check.
    if (caller.awaitsReply) {
        pending->callerWatch = shared_.callers.watch(caller.name, pending->stop);
    }
    std::vector needs{pending->request.privilege};
    if (pending->request.options.trace && needs.front() != Privilege::Admin) {
        needs.push_back(Privilege::Admin);
    }
    shared_.access.check({caller, name_, std::move(needs), pending->deadline,
                          [this, pending](const Access::Verdict& verdict) { enqueue(pending, verdict); }});
}

void Line::enqueue(const std::shared_ptr<Pending>& pending, const Access::Verdict& verdict) {
    if (verdict.refusal) {
        finish(*pending, verdict.refusal);
        return;
    }
    pending->admittedUser = verdict.user;
    queue_.submit({
        .user = verdict.user,
        .deadline = pending->deadline,
        .stop = pending->stop,
        .work =
            [this, pending](std::chrono::milliseconds left, const std::stop_token& stop) {
                pending->request.work(client_, {left, stop, traceSink(pending->request)});
            },
        .finish = [this, pending](const std::optional<Failure>& failure) { finish(*pending, failure); },
    });
}

void Line::finish(const Pending& pending, const std::optional<Failure>& failure) const {
    const auto& log = shared_.log;
    const auto user = pending.admittedUser ? fmt::format(" for user {}", *pending.admittedUser) : "";
    const auto subject = fmt::format("{}: {}{}", name_, pending.request.title, user);
    if (failure) {
        log.write(Priority::Warning, subject, fmt::format("{}: {}", failure->name, failure->message));
    } else {
        log.write(pending.request.changes ? Priority::Info : Priority::Debug, subject, "done");
    }
    try {
        pending.request.reply(failure);
    } catch (const std::exception& exception) {
        log.write(Priority::Error, subject, fmt::format("cannot send the reply: {}", exception.what()));
    }
}

xcapclient::TraceSink Line::traceSink(const Request& request) const {
    if (!request.options.trace && !shared_.log.verbose()) {
        return {};
    }
    return [this, &request](std::string_view layer, std::string_view text) {
        if (shared_.log.verbose()) {
            shared_.log.write(Priority::Debug, fmt::format("{}: {}", name_, layer), text);
        }
        if (request.options.trace) {
            shared_.loop.post([this, caller = request.caller, layer = std::string(layer), text = std::string(text)] {
                observer_.traced(caller, layer, text);
            });
        }
    };
}

void Line::afterWork() {
    if (bearer_ && closed_) {
        bearer_->releaseForExit();
    } else if (bearer_) {
        bearer_->releaseWhenIdle();
    }
    const auto before = std::exchange(info_, client_.info());
    observer_.infoChanged(before);
    if (info_.cardChanges != before.cardChanges) {
        queue_.failWaiting(Failure::of(xcapclient::ErrorCode::SimError,
                                       "the card was changed while the call waited, so it was not started; "
                                       "repeat it if it is meant for the new card"));
    }
}

} // namespace xcapd
