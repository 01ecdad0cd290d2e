#pragma once

#include "slot.hpp"

#include <memory>
#include <string>

namespace modemd {

/// The card in a physical slot behind a QMI port or qrtr://NODE; slot 0 is the active one.
/// `key` tells the users of one port apart, and is the same after a restart.
std::unique_ptr<ApduCard> makeQmiCard(const std::string& device, unsigned slot, const std::string& key);

} // namespace modemd
