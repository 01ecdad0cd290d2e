#pragma once

#include "net/xml.hpp"

namespace xcapsim {

/// RFC 4825 8.2.5: refuses, with 409, a change that departs from the schemas of TS 24.623, 24.604, 24.607, 24.608,
/// 24.611, 24.615 and RFC 4745. Services that are not described there, and other namespaces where the schemas allow
/// them, are not looked into. Violations that the document had before are let through, since operators' documents and
/// the starting documents of the conformance cases are not all valid.
void requireNoNewViolation(const xml::Document& before, const xml::Document& after);

} // namespace xcapsim
