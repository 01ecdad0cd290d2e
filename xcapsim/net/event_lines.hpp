#pragma once

#include "net/network.hpp"

namespace xcapsim {

/// Tells where a network listens, whom it serves, and the DNS records that their cards will ask for.
std::string readyLine(const Network& network, bool json);

/// Tells of one request and its answer, without passwords or digests.
std::string exchangeLine(const Exchange& exchange, bool json);

} // namespace xcapsim
