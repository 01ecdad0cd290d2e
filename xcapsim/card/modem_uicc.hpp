#pragma once

#include "card/at_command.hpp"
#include "card/terminal.hpp"

#include <map>

namespace xcapsim::card {

/// The modem's commands that reach the card (TS 27.007). Each returns its information text or throws AtFailure.
class ModemUicc {
public:
    ModemUicc(Slot& slot, Switches& switches) : slot_(slot), terminal_(slot), switches_(switches) {}

    using Handler = std::string (ModemUicc::*)(const AtCommand&);
    /// Runs one of the commands below, if the card is in and the modem is not busy with it.
    std::string run(Handler handler, const AtCommand& command);
    /// The names of the APDUs sent since the last call.
    std::vector<std::string> takeApduNames() { return terminal_.takeApduNames(); }
    bool locked() const { return locked_; }

    std::string imsi(const AtCommand& command);
    std::string pinState(const AtCommand& command);
    std::string enterPin(const AtCommand& command);
    std::string listApplications(const AtCommand& command);
    std::string genericAccess(const AtCommand& command);
    std::string restrictedAccess(const AtCommand& command);
    std::string openChannel(const AtCommand& command);
    std::string closeChannel(const AtCommand& command);
    std::string genericChannelAccess(const AtCommand& command);
    std::string restrictedChannelAccess(const AtCommand& command);

private:
    std::size_t sessionChannel(const AtCommand& command) const;
    std::string accessFile(const AtCommand& command, std::size_t first, std::size_t channel);
    std::string newSessionId(std::size_t channel);
    std::string passThrough(const AtCommand& command, const Bytes& apdu);
    std::string quotedHex(const Bytes& bytes) const;
    const Pin& pin() const { return slot_.card().pin(); }

    Slot& slot_;
    Terminal terminal_;
    Switches& switches_;
    std::uint64_t busyFor_ = 0;
    bool locked_ = false;
    /// Channels by session id. The ids are never channel numbers, so that a client that confuses the two fails.
    std::map<std::string, std::size_t> sessions_;
    std::uint64_t nextSession_ = 257;
};

} // namespace xcapsim::card
