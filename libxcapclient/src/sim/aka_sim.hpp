#pragma once

#include "sim/sim.hpp"

namespace xcapclient::sim {

/// The card behind an AkaAgent, which gives its identities and runs AKA, and so allows GBA_ME only.
std::unique_ptr<Sim> makeAkaSim(const Config& config);

} // namespace xcapclient::sim
