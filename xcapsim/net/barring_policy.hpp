#pragma once

#include "common/switches.hpp"
#include "net/xml.hpp"

/// Servers that change barring rules in answer to a write.
namespace xcapsim {

/// Returns whether it touched anything.
bool alterBarring(const xml::Document& before, xml::Document& after, const Switches& switches);

} // namespace xcapsim
