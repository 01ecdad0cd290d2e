#pragma once

#include "common/switches.hpp"
#include "net/xml.hpp"

/// Servers that refuse, respell or cut short a forwarding target.
namespace xcapsim {

/// The phone-context of the quirk own-context. Nothing while it is off.
std::optional<std::string> ownContext(const Switches& switches);

/// Throws an HttpError.
void requireTargetsAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches);

/// Returns whether it touched anything.
bool alterTargets(const xml::Document& before, xml::Document& after, const std::string& homeDomain,
                  const Switches& switches);

} // namespace xcapsim
