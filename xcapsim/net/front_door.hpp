#pragma once

#include "common/switches.hpp"
#include "net/http_message.hpp"

/// What answers a request before the NAF or the BSF sees it.
namespace xcapsim {

/// The answer of a captive portal or of an ordinary web server, or the refusal of a client that is not the operator's
/// own. Nothing where the request may go on.
std::optional<Response> answerAtFrontDoor(const Request& request, const Switches& switches);

/// The web server's own 404 for a path outside the XCAP root, which does not give the root away.
std::optional<Response> answerOutsideRoot(const Request& request, const std::string& root);

} // namespace xcapsim
