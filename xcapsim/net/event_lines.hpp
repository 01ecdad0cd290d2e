#pragma once

#include "net/network.hpp"

namespace xcapsim {

/// Tells where a network listens, and whom it serves.
std::string readyLine(const Network& network, bool json);

/// Tells of one request and its answer, without passwords or digests.
std::string exchangeLine(const Exchange& exchange, bool json);

} // namespace xcapsim
