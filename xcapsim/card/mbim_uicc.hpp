#pragma once

#include "card/channels.hpp"
#include "card/mbim_buffer.hpp"

namespace xcapsim::card::mbim {

enum class UiccCid : std::uint32_t { Atr = 1, OpenChannel = 2, CloseChannel = 3, Apdu = 4, ApplicationList = 7 };

/// Microsoft's UICC Low Level Access service. Throws Answer, CardMissing and std::out_of_range.
Answer accessUicc(const Request& request, const Slot& slot, Channels& channels, Switches& switches);

} // namespace xcapsim::card::mbim
