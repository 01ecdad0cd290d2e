#pragma once

#include "event_loop.hpp"
#include "sdbus_compat.hpp"

#include <stop_token>

namespace xcapd {

/// Cancels the calls of those who leave the bus. It listens only while there are calls, so that the comings and goings
/// of other programs do not wake an idle daemon.
class CallerWatch {
public:
    CallerWatch(sdbus::IConnection& connection, EventLoop& loop) : connection_(connection), loop_(loop) {}

    /// Until the slot goes, `stop` is triggered when the connection with this unique name closes.
    [[nodiscard]] sdbus::Slot watch(const std::string& caller, std::stop_source stop);

private:
    void ownerChanged(sdbus::Message& signal);

    sdbus::IConnection& connection_;
    EventLoop& loop_;
    std::multimap<std::string, std::stop_source> watched_;
    sdbus::Slot match_;
};

} // namespace xcapd
