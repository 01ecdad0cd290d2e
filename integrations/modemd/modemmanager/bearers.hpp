#pragma once

#include "slot.hpp"

#include <memory>
#include <string>

namespace modemd {

/// The data connections of the modem that ModemManager has at that object path.
std::unique_ptr<Bearers> makeModemManagerBearers(const std::string& modemPath);

/// Deletes the bearers that a killed instance has left. It blocks, and does not throw.
void disconnectLeftoverBearers();

} // namespace modemd
