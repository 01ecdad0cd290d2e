#pragma once

#include "slot.hpp"

#include <functional>
#include <memory>
#include <string>
#include <vector>

/// The ways to a card. A `key` tells the users of one port apart, and is the same after a restart.
namespace modemd {

/// The active card behind an MBIM port, through mbim-proxy and Microsoft's "MB low level UICC access".
std::unique_ptr<ApduCard> makeMbimCard(const std::string& device, const std::string& key);

/// For a modem that opens no channel: a USIM made of MBIM's own AKA and of what the modem says about the subscriber.
/// It has EF_IMSI, EF_AD and EF_ICCID, and allows GBA_ME only.
std::unique_ptr<ApduCard> makeMbimAkaCard(const std::string& device);

/// The card in a physical slot behind a QMI port or qrtr://NODE; slot 0 is the active one.
std::unique_ptr<ApduCard> makeQmiCard(const std::string& device, unsigned slot, const std::string& key);

/// The active card behind an MBIM port whose firmware also takes QMI messages, as Qualcomm's does.
std::unique_ptr<ApduCard> makeQmiInMbimCard(const std::string& device, const std::string& key);
/// The AIDs of that card. Empty where the modem does not tell.
std::vector<Bytes> applicationsByQmiInMbim(const std::string& device, const std::string& key);

/// Uses the first of `ways` that works, and starts there next time. Where none does, open() gives each one's reason,
/// and `advice`. `check` runs before each open(), and throws if the card is known to be of no use.
std::unique_ptr<ApduCard> makeFirstWay(
    std::vector<std::unique_ptr<ApduCard>> ways, std::string advice, std::function<void()> check = [] {});

} // namespace modemd
