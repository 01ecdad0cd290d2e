#pragma once

#include "common/switches.hpp"
#include "net/xml.hpp"

/// Servers that refuse, respell or lose a rule's times and callers.
namespace xcapsim {

/// The conditions that the quirk capabilities forbids. None while it is off.
std::vector<std::string> forbiddenConditions(const Switches& switches);

/// Throws an HttpError.
void requireConditionsAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches);

/// Returns whether it touched anything.
bool alterConditions(const xml::Document& before, xml::Document& after, const Switches& switches);

} // namespace xcapsim
