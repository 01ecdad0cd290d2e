#pragma once

#include "card/lease.hpp"
#include "slot.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <string>

namespace modemd {

/// "SIM busy": the command has not reached the card.
class CardBusy : public Failure {
public:
    CardBusy() : Failure(Kind::Failed, "the card is busy; try again in a moment") {}
};

/// Sends an AT command, given without "AT". Returns the lines before OK, or nothing for ERROR. Throws Failure.
using AtCommand = std::function<std::optional<std::string>(const std::string&)>;

/// A card on a logical channel of AT+CCHO, or else of AT+CSIM (TS 27.007 8.43 to 8.46, 8.17). The basic channel is the
/// modem's own, and is left alone.
std::unique_ptr<ApduCard> makeAtCard(AtCommand command, ChannelLease lease);

/// Modem.Command of the modem at `path`. `manager` is ModemManager's unique bus name.
AtCommand modemCommand(const std::string& manager, const std::string& path);

} // namespace modemd
