#include "line/line.hpp"

#include "text/text.hpp"

#include <fmt/format.h>
#include <utility>

namespace xcapd {
namespace {

using xcapclient::text::join;

/// An access check that takes longer has waited for a person, who has had the time to swap the card.
constexpr std::chrono::seconds promptAccessCheck{1};

/// For finding out unasked which card is in. A call that comes meanwhile has to wait.
constexpr std::chrono::seconds patienceWithRecall{5};

struct AtScopeEnd {
    const std::function<void()>& task;
    ~AtScopeEnd() { task(); }
};

} // namespace

/// A request from its arrival to its reply.
struct Line::Pending {
    Request request;
    EventLoop::Clock::time_point arrival;
    std::chrono::milliseconds timeout{};
    unsigned cardChanges = 0; ///< at its arrival
    std::stop_source stop;
    std::stop_source networkLost;
    sdbus::Slot callerWatch;
    std::optional<uid_t> admittedUser;
};

Line::Line(const LineConfiguration& configuration, const Shared& shared)
    : name_(configuration.name), defaultTimeout_(configuration.settings.timeout()), shared_(shared),
      place_(configuration.place), found_(configuration.found()), client_(settingsFor(configuration)),
      info_(client_.info()), alarm_(shared.loop, [this] { followTime(); }),
      queue_(shared.loop, [this] { afterWork(); }) {
    alarm_.set(info_.nextChange);
    description_.set(place_.description);
}

xcapclient::Settings Line::settingsFor(const LineConfiguration& configuration) {
    auto settings = configuration.settings;
    settings.sendWarningsTo([this](std::string_view text) { shared_.log.write(Priority::Warning, name_, text); });
    settings.shareRecordWith(shared_.recordKeeper);
    awaitCardClose_ = lendCard(shared_, configuration, description_, settings);
    bearer_ = lendBearer(shared_, configuration, settings);
    return settings;
}

void Line::setPlace(const CardPlace& place) {
    place_ = place;
    description_.set(place_.description);
    if (observer_ != nullptr) {
        observer_->infoChanged();
    }
}

void Line::setPaused(bool paused) {
    queue_.setPaused(paused);
    // Not before: the line that this one replaces may have been using the card, and storing what it wrote.
    if (!paused && !std::exchange(recalled_, true) && !place_.empty) {
        recall();
    }
}

void Line::recall() {
    const auto work = [this](std::chrono::milliseconds /*left*/, const std::stop_token& stop) {
        const AtScopeEnd awaitClose{awaitCardClose_};
        const Request unasked;
        client_.recall({.timeout = patienceWithRecall, .stop = stop, .trace = traceSink(unasked)});
    };
    const auto finish = [this](const std::optional<Failure>& failure) {
        if (failure) {
            shared_.log.write(Priority::Debug, name_, "no stored states are shown: " + failure->message);
        }
    };
    queue_.submit({.deadline = EventLoop::Clock::time_point::max(), .work = work, .finish = finish});
}

void Line::close(const Failure& reason, EventLoop::Task whenEnded) {
    if (closed_) {
        return;
    }
    closed_ = reason;
    whenEnded_ = std::move(whenEnded);
    queue_.close(reason);
    if (reason.name == "SimError") {
        cardGone_.request_stop();
    }
    shared_.access.refuseAll(name_, reason);
    if (queue_.idle()) {
        end();
    }
}

/// The last step is posted: it then follows all that the worker has posted, and runs outside the queue's and the
/// agent's own code. The task has its own copy of `whenEnded_`, which may destroy the line.
void Line::end() {
    const auto announce = [this] {
        shared_.loop.post([this, whenEnded = whenEnded_] {
            ended_ = true;
            whenEnded();
        });
    };
    if (bearer_) {
        bearer_->releaseNow(announce);
    } else {
        announce();
    }
}

void Line::submit(Request request) {
    const auto timeout = request.options.timeout.value_or(defaultTimeout_);
    const auto pending =
        std::make_shared<Pending>(Pending{std::move(request), EventLoop::Clock::now(), timeout, info_.cardChanges});
    if (closed_) {
        finish(*pending, closed_);
        return;
    }
    const auto& caller = pending->request.caller;
    // The watch comes first: a caller that left before it began then fails the check.
    if (caller.awaitsReply) {
        pending->callerWatch = shared_.callers.watch(caller.name, pending->stop);
    }
    std::vector needs{pending->request.privilege};
    if (pending->request.showsAll && needs.front() != Privilege::Query) {
        needs.push_back(Privilege::Query);
    }
    if (pending->request.options.pauseData && needs.front() != Privilege::Modify) {
        needs.push_back(Privilege::Modify);
    }
    if (pending->request.options.trace && needs.front() != Privilege::Admin) {
        needs.push_back(Privilege::Admin);
    }
    shared_.access.check({caller, name_, std::move(needs), pending->arrival + pending->timeout,
                          [this, pending](const Access::Verdict& verdict) { enqueue(pending, verdict); }});
}

void Line::enqueue(const std::shared_ptr<Pending>& pending, const Access::Verdict& verdict) {
    if (verdict.refusal) {
        finish(*pending, verdict.refusal);
        return;
    }
    pending->admittedUser = verdict.user;
    if (pending->cardChanges != info_.cardChanges) {
        finish(*pending, Failure::cardChanged());
        return;
    }
    // A call that starts at once is meant for whichever card is in. One that waits is meant for the card of before.
    const bool waits = queue_.busy() || EventLoop::Clock::now() - pending->arrival > promptAccessCheck;
    queue_.submit({verdict.user, pending->arrival + pending->timeout, pending->stop,
                   [this, pending, waits](std::chrono::milliseconds left, const std::stop_token&) {
                       work(*pending, left, waits);
                   },
                   [this, pending](const std::optional<Failure>& failure) { finishWork(*pending, failure); }});
}

/// On the worker.
void Line::work(Pending& pending, std::chrono::milliseconds left, bool sameCard) {
    const AtScopeEnd awaitClose{awaitCardClose_};
    const std::stop_callback onGone(cardGone_.get_token(), [&pending] { pending.networkLost.request_stop(); });
    const std::stop_callback onLost(pending.networkLost.get_token(), [&pending] { pending.stop.request_stop(); });
    if (bearer_) {
        bearer_->reportLossTo(pending.networkLost);
    }
    const auto& request = pending.request;
    request.work(client_, {.timeout = request.options.timeout,
                           .stop = pending.stop.get_token(),
                           .trace = traceSink(request),
                           .waited = pending.timeout - left,
                           .sameCard = sameCard,
                           .abort = pending.networkLost.get_token(),
                           .pauseData = request.options.pauseData});
}

void Line::finishWork(const Pending& pending, std::optional<Failure> failure) {
    if (pending.request.resets && found_ && !closed_) {
        bearer_->releaseNow([] {});
    }
    const auto effects = client_.takeEffects();
    if (!effects.found.empty()) {
        shared_.log.write(Priority::Info, name_ + ": found changed on the server", join(effects.found, ", "));
    }
    // The library has seen only that it was cancelled, or got no answer. We know why.
    if (failure && pending.networkLost.stop_requested()) {
        if (failure->name == "Unconfirmed") {
            failure->message = "the connection to the network was lost: " + failure->message;
        } else if (failure->name == "Failed" || failure->name == "Unreachable" || failure->name == "Timeout") {
            failure = cardGone_.stop_requested() ? closed_.value() : Failure::bearerLost();
        }
    }
    finish(pending, failure, effects);
}

void Line::finish(const Pending& pending, const std::optional<Failure>& failure,
                  const xcapclient::Effects& effects) const {
    const auto& log = shared_.log;
    const auto user = pending.admittedUser ? fmt::format(" for user {}", *pending.admittedUser) : "";
    const auto subject = fmt::format("{}: {}{}", name_, pending.request.title, user);
    auto outcome = failure ? fmt::format("{}: {}", failure->name, failure->message) : "done";
    if (!failure && effects.changed) {
        outcome = effects.changed->empty() ? "no service has changed" : "changed " + join(*effects.changed, ", ");
    }
    if (const auto services = join(effects.subjects, ", "); pending.request.title.find(services) == std::string::npos) {
        outcome = fmt::format("{}: {}", services, outcome);
    }
    const auto ofSuccess = pending.request.changes ? Priority::Info : Priority::Debug;
    log.write(failure ? Priority::Warning : ofSuccess, subject, outcome);
    try {
        if (failure) {
            pending.request.fail(*failure);
        } else {
            pending.request.succeed();
        }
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
                if (observer_ != nullptr) {
                    observer_->traced(caller, layer, text);
                }
            });
        }
    };
}

void Line::afterWork() {
    if (closed_) {
        end();
    } else if (bearer_) {
        bearer_->releaseWhenIdle();
    }
    const auto before = std::exchange(info_, client_.info());
    showInfo();
    if (info_.cardChanges != before.cardChanges) {
        queue_.failWaiting(Failure::cardChanged());
    }
}

/// A call may be running. What else that has found is left to afterWork().
void Line::followTime() {
    auto now = client_.info();
    now.state = info_.state;
    now.authentication = info_.authentication;
    now.cardChanges = info_.cardChanges;
    info_ = std::move(now);
    showInfo();
}

void Line::showInfo() {
    alarm_.set(closed_ ? std::nullopt : info_.nextChange);
    const auto changes = client_.takeChanges();
    if (observer_ != nullptr) {
        observer_->infoChanged();
        if (!changes.empty()) {
            observer_->servicesChanged(changes);
        }
    }
}

} // namespace xcapd
