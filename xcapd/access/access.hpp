#pragma once

#include "bus/peer.hpp"
#include "event_loop.hpp"
#include "failure.hpp"

#include <map>
#include <sys/types.h>

namespace xcapd {

/// Each is an action in dbus/org.xcapd.xcap1.policy.
enum class Privilege { Query, Modify, Admin };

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

    /// May this caller do these things on this line?
    struct Question {
        Caller caller;
        std::string line;
        std::vector<Privilege> needs;
        EventLoop::Clock::time_point deadline;
        std::function<void(const Verdict&)> decided; ///< runs once
    };

    Access(sdbus::IConnection& connection, bus::Kind bus, std::string group);

    void setGroup(std::string group) { group_ = std::move(group); }

    /// It does not wait. One caller's questions about one line are granted in order. A check that fails is a refusal.
    void check(Question question);

    /// Refuses the open questions about this line now. Answers that come later are ignored.
    void refuseAll(const std::string& line, const Failure& reason);

private:
    using Id = std::uint64_t;
    enum class Stage { Identifying, WaitingForPolkit, WithPolkit };

    struct Check {
        Question question;
        Stage stage = Stage::Identifying;
        uid_t user = 0;
    };

    void judge(Id id, const bus::Dictionary& credentials);
    [[nodiscard]] bool inGroup(uid_t user, const bus::Dictionary& credentials) const;
    [[nodiscard]] Failure denial(uid_t user, std::string_view cause) const;
    void queueForPolkit(Id id);
    void askPolkitNext(const std::string& caller, const std::string& line);
    void askPolkit(Id id);
    void polkitAnswered(Id id, const std::string& refusal);
    void cancelPolkit(Id id);
    void conclude(Id id, std::optional<Failure> refusal);

    bus::Kind bus_;
    std::string group_;
    Peer driver_;
    Peer polkit_;
    std::map<Id, Check> checks_; ///< the open ones, oldest first
    Id lastId_ = 0;
};

} // namespace xcapd
