#pragma once

#include "sim/sim.hpp"

namespace xcapclient::sim {

/// A USIM in software, for labs. Throws InvalidArgs where the IMSI or a key is missing.
std::unique_ptr<Sim> makeSoftSim(const Config& config);

} // namespace xcapclient::sim
