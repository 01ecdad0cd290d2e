#pragma once

#include "bus/peer.hpp"
#include "event_loop.hpp"

#include <xcapclient/agent.hpp>

namespace xcapd {

/// The agent was reached, and answered with an error of its own.
class AgentRefusal : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Lets a worker call an agent: the bus thread makes the call, and the worker waits for it.
class AgentLink {
public:
    AgentLink(EventLoop& loop, Peer peer) : loop_(loop), peer_(std::move(peer)) {}

    /// On the worker. `write` and `read` run on the bus thread, perhaps after this has given up, so they must own what
    /// they use. Throws AgentRefusal or std::runtime_error.
    void call(const char* method, const xcapclient::Wait& wait, Peer::Writer write = {}, Peer::Reader read = {});

    [[nodiscard]] EventLoop& loop() const { return loop_; }
    /// Calls on it are for the bus thread.
    [[nodiscard]] Peer& peer() { return peer_; }

private:
    EventLoop& loop_;
    Peer peer_;
};

} // namespace xcapd
