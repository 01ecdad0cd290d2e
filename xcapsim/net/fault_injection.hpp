#pragma once

#include "net/late_writes.hpp"

namespace xcapsim {

/// Passes requests to the XCAP server, and injects the faults that are aimed at single requests.
class FaultInjector {
public:
    FaultInjector(XcapServer& server, Switches& switches)
        : server_(server), switches_(switches), lateWrites_(server, switches) {}

    Response handle(const Request& request);
    void carryOutLateWrites() { lateWrites_.carryOutDue(); }
    void dropLateWrites() { lateWrites_.drop(); }
    /// How many changes the fault `rival` has made, as another device would.
    std::uint64_t rivals() const { return rivals_; }

private:
    bool firesOn(const std::string& fault, const Request& request);
    bool consumeConflict(const Request& request);
    std::optional<Response> failure(std::string_view moment, const Request& request);
    void actAsRival(const Request& request);

    XcapServer& server_;
    Switches& switches_;
    LateWrites lateWrites_;
    std::uint64_t rivals_ = 0;
};

} // namespace xcapsim
