#pragma once

#include "common/switches.hpp"
#include "net/http_message.hpp"

namespace xcapsim {

/// Applies the quirks and faults that change how the XCAP server's reply is written, and not what the server did.
void applyReplyQuirks(Response& response, const Request& request, const Switches& switches);

} // namespace xcapsim
