#pragma once

#include "simservs/view.hpp"

#include <string>

namespace xcapclient::simservs {

/// What a rule does, for people: "forward calls from +15555550100 when busy, until 2030-01-02T06:00:00Z".
std::string summarise(const Section& section, const Rule& rule);

} // namespace xcapclient::simservs
