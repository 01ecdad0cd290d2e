#pragma once

#include "modemmanager/modem.hpp"

namespace modemd {

/// The data connections of that modem.
std::unique_ptr<Bearers> makeModemManagerBearers(const ManagedModem& modem);

/// Ends the bearers, sessions and pauses that a killed instance has left. It blocks, and does not throw.
void disconnectLeftoverBearers();

} // namespace modemd
