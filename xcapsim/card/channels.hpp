#pragma once

#include "card/terminal.hpp"

#include <map>

namespace xcapsim::card {

/// The logical channels that an MBIM or QMI modem holds for its host. Nothing but the host or the card's restart
/// closes them, so one that the host forgets stays open.
class Channels {
public:
    Channels(Slot& slot, Switches& switches, Observer& observer)
        : terminal_(slot), switches_(switches), observer_(observer) {}

    Terminal& terminal() { return terminal_; }
    /// Forgets the channels where the card has started afresh.
    void followCard();
    Opening open(const Bytes& aid, std::uint8_t selectP2, std::uint32_t group);
    bool isOpen(std::size_t channel) const { return groups_.contains(channel); }
    Response close(std::size_t channel);
    void closeGroup(std::uint32_t group);

private:
    Terminal terminal_;
    Switches& switches_;
    Observer& observer_;
    /// By channel.
    std::map<std::size_t, std::uint32_t> groups_;
};

} // namespace xcapsim::card
