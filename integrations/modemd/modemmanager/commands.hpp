#pragma once

#include "card/lease.hpp"
#include "slot.hpp"

#include <functional>
#include <memory>
#include <string>

namespace modemd {

/// Sends an AT command. Returns the modem's lines, of which the last is the final result. Throws Failure.
using AtCommand = std::function<std::string(const std::string&)>;

/// A way that lends AT commands, with which the library reaches the card itself. It passes on only those that open, use
/// and close a logical channel or read EF_DIR, and closes what its caller leaves open.
std::unique_ptr<ApduCard> makeCommandChannel(AtCommand send, ChannelLease lease);

/// Modem.Command of the modem at `path`. `manager` is ModemManager's unique bus name.
AtCommand modemCommand(const std::string& manager, const std::string& path);

} // namespace modemd
