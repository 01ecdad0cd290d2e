#pragma once

#include "common/switches.hpp"

#include <chrono>

namespace xcapsim {

/// How far the whole network's clock is ahead of this machine's, by the quirks clock-ahead and clock-behind.
std::chrono::seconds clockOffset(const Switches& switches);

} // namespace xcapsim
