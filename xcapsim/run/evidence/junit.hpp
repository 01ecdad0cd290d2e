#pragma once

#include "run/evidence/record.hpp"

namespace xcapsim::run::evidence {

/// JUnit XML. An inconclusive case is an error there, since a skipped one would let a pipeline pass.
std::string junitXml(const Record& record);

} // namespace xcapsim::run::evidence
