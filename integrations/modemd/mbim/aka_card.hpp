#pragma once

#include "slot.hpp"

#include <memory>
#include <string>

namespace modemd {

/// For a modem that opens no channel: a USIM made of MBIM's own AKA and of what the modem says about the subscriber.
/// It has EF_IMSI, EF_AD and EF_ICCID, and allows GBA_ME only.
std::unique_ptr<ApduCard> makeMbimAkaCard(const std::string& device);

} // namespace modemd
