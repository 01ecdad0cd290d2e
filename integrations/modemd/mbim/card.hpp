#pragma once

#include "slot.hpp"

#include <memory>
#include <string>

namespace modemd {

/// The active card behind an MBIM port, through mbim-proxy and Microsoft's "MB low level UICC access".
/// `key` tells the users of one port apart, and is the same after a restart.
std::unique_ptr<ApduCard> makeMbimCard(const std::string& device, const std::string& key);

} // namespace modemd
