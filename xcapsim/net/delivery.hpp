#pragma once

#include "net/http_message.hpp"

struct MHD_Connection;

namespace xcapsim {

/// Sends the response after the delay, in the way that its `delivery` says. False if the connection must be closed.
bool deliver(MHD_Connection* connection, Response response, std::chrono::milliseconds delay);

} // namespace xcapsim
