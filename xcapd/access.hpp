#pragma once

#include "arguments.hpp"
#include "bus.hpp"
#include "failure.hpp"

#include <functional>
#include <sys/types.h>

namespace xcapd {

struct Caller {
    std::string name; ///< unique on the bus
    /// One that does not wait for the reply may leave, and its call goes on.
    bool awaitsReply = true;
};

/// Decides who may call: on the system bus root, the daemon's own user and one group; on a session bus, anyone.
class Access {
public:
    struct Verdict {
        uid_t user = 0;
        std::optional<Failure> refusal;
    };

    Access(sdbus::IConnection& connection, BusKind bus, std::string group);

    /// Asks the bus who the caller is, without waiting. Verdicts come in the order of the checks. A check that fails
    /// is a refusal.
    void check(const Caller& caller, std::function<void(const Verdict&)> decided);

private:
    [[nodiscard]] Verdict judge(const Caller& caller, const bus::Dictionary& credentials) const;
    [[nodiscard]] bool inGroup(uid_t user, const bus::Dictionary& credentials) const;

    BusKind bus_;
    std::string group_;
    std::unique_ptr<sdbus::IProxy> driver_;
};

} // namespace xcapd
