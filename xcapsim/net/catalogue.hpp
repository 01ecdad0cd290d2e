#pragma once

#include "common/switches.hpp"

namespace xcapsim {

/// The quirks and faults of the XCAP server and the BSF.
std::span<const Switch> networkSwitches();

} // namespace xcapsim
