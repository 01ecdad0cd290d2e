#pragma once

#include "card/at_command.hpp"
#include "card/uicc.hpp"

namespace xcapsim::card {

/// The modem's commands that reach the card (TS 27.007). Each returns its information text or throws AtFailure.
class ModemUicc {
public:
    explicit ModemUicc(Uicc& card);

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
    Response exchange(std::size_t channel, Bytes apdu);

    Uicc& card_;
    /// Channels by session id. The ids are never channel numbers, so that a client that confuses the two fails.
    std::map<std::string, std::size_t> sessions_;
    std::uint64_t nextSession_ = 257;
};

} // namespace xcapsim::card
