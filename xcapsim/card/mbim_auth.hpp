#pragma once

#include "card/mbim_buffer.hpp"
#include "card/terminal.hpp"

namespace xcapsim::card::mbim {

/// MBIM 1.0's Authentication service, of which only AKA: on the USIM that the modem itself uses.
/// Throws Answer, CardMissing and std::out_of_range.
Answer authenticate(const Request& request, Terminal& terminal, const Switches& switches);

} // namespace xcapsim::card::mbim
