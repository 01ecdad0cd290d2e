#pragma once

#include "slot.hpp"

#include <memory>
#include <string>
#include <vector>

namespace modemd {

/// The card in a physical slot behind a QMI port or qrtr://NODE; slot 0 is the active one.
/// `key` tells the users of one port apart, and is the same after a restart.
std::unique_ptr<ApduCard> makeQmiCard(const std::string& device, unsigned slot, const std::string& key);

/// The active card behind an MBIM port whose firmware also takes QMI messages, as Qualcomm's does.
std::unique_ptr<ApduCard> makeQmiInMbimCard(const std::string& device, const std::string& key);
/// The AIDs of that card. Empty where the modem does not tell.
std::vector<Bytes> applicationsByQmiInMbim(const std::string& device, const std::string& key);

} // namespace modemd
