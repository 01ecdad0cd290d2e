#pragma once

#include "common/switches.hpp"

/// The quirks that give a document an operator's shape and spelling.
namespace xcapsim {

/// The document as a server with these quirks would store it. Doing it twice changes nothing more.
/// Throws xml::ParseError.
std::string reshape(std::string document, const Switches& switches);

/// Names the quirks of reshape() that are on, so that a server can tell when they have changed.
std::string dialectOf(const Switches& switches);

/// The document as such a server would send it: the same meaning, in other characters. Throws xml::ParseError.
std::string respell(std::string document, const Switches& switches);

} // namespace xcapsim
