#pragma once

#include "at/syntax.hpp"
#include "daemon/call.hpp"

#include <functional>

/// The commands of TS 27.007 that reach the network, as calls to xcapd. Each returns its information text, and throws
/// Failure.
namespace xcapctl::at {

using Caller = std::function<Json(Call)>;
using Lines = Strings;

/// +CCFC (7.11) and +CCFCU.
Lines forwarding(const Instruction& instruction, const Caller& call);
/// +CLCK (7.4).
Lines barring(const Instruction& instruction, const Caller& call);
/// +CPWD (7.5).
Lines barringPassword(const Instruction& instruction, const Caller& call);
/// +CCWA (7.12) with a <mode>.
Lines waiting(const Instruction& instruction, const Caller& call);
/// +CLIR (7.7), set or read.
Lines restriction(const Instruction& instruction, const Caller& call);
/// D with an MMI code.
Lines dial(const Instruction& instruction, const Caller& call);
/// +XCAP, which is our own.
Lines anyService(const Instruction& instruction, const Caller& call);

/// Whether it is a <fac> of the network's, and not one of the card's or the phone's locks.
bool isBarringFacility(std::string_view facility);
bool isOn(std::string_view service, const Caller& call);

} // namespace xcapctl::at
