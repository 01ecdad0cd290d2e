#pragma once

#include "daemon/call.hpp"

namespace sdbus {
class Message;
}

namespace xcapctl {

/// Throws InvalidArgs for text that D-Bus cannot carry.
void writeArguments(sdbus::Message& message, const Call& call);

/// The next value of the message; null at its end.
Json readValue(sdbus::Message& message);

} // namespace xcapctl
