#pragma once

#include "at/services.hpp"

#include <nlohmann/json.hpp>

/// The queries and changes that the commands have in common.
namespace xcapctl::at {

/// A <class>: the kinds of call that a command concerns, as a sum (TS 27.007 7.4). It goes to xcapd as it is.
unsigned classesAt(const Instruction& instruction, std::size_t index);

/// The answer to an interrogation: a line for each active class, which `tail` ends, and one for each other rule.
Lines interrogate(const Instruction& instruction, std::string_view service, unsigned classes, const Caller& call,
                  const std::function<std::string(const Json& status)>& tail);

/// TS 27.007 knows only on and off, and "off" must mean that no call is touched. So a mixed group is active.
bool isActive(const Json& status);

/// +XCAP: "rule/ID","active" for each rule of no service that acts on the calls of these statuses, and is not one of
/// them. The standard answers have no place for it, and a caller that reads only those passes over the line.
Lines otherRuleLines(const std::vector<Json>& statuses);

Json query(std::string_view service, Options options, const Caller& call);
void change(bool activate, std::string_view service, Options options, const Caller& call);

/// After a deactivation: OK cannot say that a group is still partly on, so that is an error after which a change may
/// stand.
void requireOff(const Json& status);

} // namespace xcapctl::at
