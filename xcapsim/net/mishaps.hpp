#pragma once

#include "net/xcap_server.hpp"

namespace xcapsim {

/// The faults that befall single requests on their way into the XCAP server and out of it.
class Mishaps {
public:
    Mishaps(XcapServer& server, Switches& switches) : server_(server), switches_(switches) {}

    Response handle(const Request& request);
    /// How many changes the rival has made.
    std::uint64_t rivals() const { return rivals_; }

private:
    bool hits(const std::string& fault, const Request& request);
    bool conflicts(const Request& request);
    std::optional<Response> failure(std::string_view moment, const Request& request);
    void actAsRival(const Request& request);

    XcapServer& server_;
    Switches& switches_;
    std::uint64_t rivals_ = 0;
};

} // namespace xcapsim
