#pragma once

#include "base/context.hpp"
#include "client/place_choice.hpp"

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

namespace xcapclient::client {

/// What became of one place.
struct Sighting {
    http::Url place;
    Sign sign = Sign::Silent;
    int status = 0;             ///< of the answer, if there was one
    std::optional<Error> error; ///< if there was none
};

/// For a request that got no answer.
Sighting sightingOf(const http::Url& place, const Error& error, bool resolved);
/// "HOST: port 80 (no answer), HTTPS port 443 (found); HOST: …"
std::string accountOf(std::vector<Sighting> sightings);

/// Asks the other places beside the call's own request: one after another, without waiting for those that are silent.
/// Each has a thread, which touches neither card nor agent nor trace, and ends with this object.
class Scouts {
public:
    /// Asks one place. It may throw Error.
    using Probe = std::function<Sighting(const http::Url&, const Context&)>;

    /// Together they have `limit`, from the start of the first.
    Scouts(const std::vector<http::Url>& origins, Probe probe, http::Route route, Context::Duration limit);

    /// They start after `delay`, which replaces an earlier one. `request` is stopped once they have a lead.
    void startIn(Context::Duration delay, const std::stop_source& request);
    /// The call's own request has ended, so no more of them start for now.
    void hold();
    /// One more, at the front.
    void add(const http::Url& origin);
    /// What the call's own request has learnt about a name.
    void noteName(const http::Url& origin, bool resolved);

    /// Starts them now, and waits for the best place that is worth a read and has not been handed out.
    std::optional<Sighting> nextLead(const Context& context);
    /// The places that were asked and not handed out.
    std::vector<Sighting> sightings();

private:
    using Clock = std::chrono::steady_clock;
    enum class Name { Unasked, Asked, Resolved, Unknown };
    enum class State { Waiting, Running, Done, Taken };
    struct Scout {
        Sighting sighting;
        State state = State::Waiting;
    };

    void lead(const std::stop_token& stop);
    void run(Scout& scout, const std::stop_token& stop);
    /// These need the lock.
    void changed();
    Name& nameOf(const http::Url& origin);
    Scout* nextToStart();
    Scout* bestLead();
    bool any(State state) const;

    const Probe probe_;
    const http::Route route_;
    const Context::Duration limit_;

    std::mutex mutex_;
    std::condition_variable_any change_;
    unsigned changes_ = 0;
    std::deque<Scout> scouts_;
    std::map<std::string, Name> names_;
    std::optional<Clock::time_point> start_;
    std::optional<Clock::time_point> started_;
    std::stop_source request_{std::nostopstate};
    std::jthread leader_; ///< last, since it uses the others
};

} // namespace xcapclient::client
