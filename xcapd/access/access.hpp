#pragma once

#include "access/polkit.hpp"
#include "config/arguments.hpp"
#include "event_loop.hpp"
#include "failure.hpp"

#include <list>
#include <sys/types.h>

namespace xcapd {

struct Caller {
    std::string name; ///< unique on the bus
    /// One that does not wait for the reply may leave, and its call goes on.
    bool awaitsReply = true;
};

/// Decides who may call. On the system bus, root, the daemon's own user and one group may do everything, and others
/// what polkit grants them. On a session bus, anyone may.
class Access {
public:
    struct Verdict {
        uid_t user = 0;
        std::optional<Failure> refusal;
    };

    struct Petition {
        Caller caller;
        std::string line;
        std::vector<Privilege> needs;
        EventLoop::Clock::time_point deadline;
        std::function<void(const Verdict&)> decided;
        uid_t user = 0; ///< filled in by the check
    };

    Access(sdbus::IConnection& connection, bus::Kind bus, std::string group);

    /// It does not wait. One caller's petitions for one line are granted in order. A check that fails is a refusal.
    void check(Petition petition);

    /// Fails the petitions that wait for polkit, and all later ones that would.
    void close();

private:
    using Place = std::list<Petition>::iterator;

    void judge(Petition petition, const bus::Dictionary& credentials);
    [[nodiscard]] bool inGroup(uid_t user, const bus::Dictionary& credentials) const;
    [[nodiscard]] Failure denial(uid_t user, std::string_view cause) const;
    void refer(Petition petition);
    void askPolkit(Place place);
    void conclude(Place place, std::optional<Failure> refusal);
    Place firstLike(const Petition& petition);

    bus::Kind bus_;
    std::string group_;
    Peer driver_;
    Polkit polkit_;
    std::list<Petition> referred_; ///< of each caller and line, the first is with polkit
    bool closed_ = false;
};

} // namespace xcapd
