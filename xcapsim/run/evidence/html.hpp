#pragma once

#include "run/evidence/record.hpp"

namespace xcapsim::run::evidence {

/// One page that needs no other file and runs no script. After its DOCTYPE it is also well-formed XML.
std::string htmlPage(const Record& record);

} // namespace xcapsim::run::evidence
