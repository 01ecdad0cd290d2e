#pragma once

#include "sim/sim.hpp"

#include <string_view>

namespace xcapclient::sim {

/// Adds the international numbers that `stored` may stand for, in the country of the identity's IMSI. Anyone may have
/// written it to the card, so what cannot be a number of E.164 is passed over.
void addOwnNumber(Identity& identity, std::string_view stored);

} // namespace xcapclient::sim
