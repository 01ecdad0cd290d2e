#pragma once

#include "call.hpp"
#include "value.hpp"

namespace sdbus {
class Message;
}

namespace xcapctl {

/// Throws InvalidArgs for text that D-Bus cannot carry.
void writeArguments(sdbus::Message& message, const Call& call);

/// The next value of the message; none at its end.
Value readValue(sdbus::Message& message);

} // namespace xcapctl
