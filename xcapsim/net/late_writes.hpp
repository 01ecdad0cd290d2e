#pragma once

#include "net/xcap_server.hpp"

#include <map>

namespace xcapsim {

/// The queue of a gateway that has given up on a write, and passes it on all the same: the fault late-write.
class LateWrites {
public:
    LateWrites(XcapServer& server, const Switches& switches) : server_(server), switches_(switches) {}

    /// Does nothing for a read, or while the fault is off.
    void add(const Request& request);
    /// There is no timer, so this is called before anyone looks at the document.
    void carryOutDue();
    void drop() { queue_.clear(); }

private:
    XcapServer& server_;
    const Switches& switches_;
    std::multimap<Replica::Clock::time_point, Request> queue_; ///< by when each is due
};

} // namespace xcapsim
