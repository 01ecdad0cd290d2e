#pragma once

#include "bus/peer.hpp"
#include "event_loop.hpp"

#include <xcapclient/agent.hpp>

namespace xcapd {

/// The agent was reached, and answered with an error of its own that is no xcapclient::AgentFailure.
class AgentRefusal : public std::runtime_error {
public:
    AgentRefusal(const std::string& message, bool noApplication)
        : std::runtime_error(message), noApplication_(noApplication) {}

    [[nodiscard]] bool noApplication() const { return noApplication_; }

private:
    bool noApplication_;
};

/// On a worker: has the bus thread run `start`, and waits for the call that this makes. Throws AgentRefusal,
/// xcapclient::AgentFailure or std::runtime_error.
void awaitAgent(EventLoop& loop, const char* method, const xcapclient::Wait& wait,
                std::function<void(const Peer::Done&)> start);

std::chrono::milliseconds timeUntil(EventLoop::Clock::time_point deadline);

/// Lets a worker call an agent: the bus thread makes the call, and the worker waits for it.
class AgentLink {
public:
    AgentLink(EventLoop& loop, Peer peer) : loop_(loop), peer_(std::move(peer)) {}

    /// On the worker. `write` and `read` run on the bus thread, perhaps after this has given up, so they must own what
    /// they use. Throws as awaitAgent() does.
    void call(const char* method, const xcapclient::Wait& wait, Peer::Writer write = {}, Peer::Reader read = {});

    /// The same for a method without arguments, but the waiting and throwing are left to the function that it returns.
    std::function<void()> start(const char* method, std::chrono::milliseconds timeout);

    /// As call(), for a method that returns a dictionary. Variants must stay on the bus thread, so `decode` runs there.
    template <typename Result>
    Result ask(const char* method, const xcapclient::Wait& wait, Result (*decode)(const bus::Dictionary&),
               const Peer::Writer& write = {}) {
        const auto result = std::make_shared<Result>();
        call(method, wait, write, [result, decode](sdbus::Message& reply) {
            bus::Dictionary values;
            reply >> values;
            *result = decode(values);
        });
        return std::move(*result);
    }

    [[nodiscard]] EventLoop& loop() const { return loop_; }
    /// Calls on it are for the bus thread.
    [[nodiscard]] Peer& peer() { return peer_; }

private:
    EventLoop& loop_;
    Peer peer_;
};

} // namespace xcapd
