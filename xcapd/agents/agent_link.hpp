#pragma once

#include "bus/peer.hpp"
#include "config/daemon_configuration.hpp"
#include "shared.hpp"

#include <xcapclient/agent.hpp>

namespace xcapd {

/// The agent was reached, and answered with an error of its own that is no xcapclient::AgentFailure.
struct AgentRefusal : std::runtime_error {
    using runtime_error::runtime_error;
};

struct NoApplication : AgentRefusal {
    using AgentRefusal::AgentRefusal;
};

/// On a worker: waits for the answer to a call. Throws AgentRefusal, xcapclient::AgentFailure or std::runtime_error.
using AwaitAnswer = std::function<void(const xcapclient::Wait&)>;

/// On a worker: has the bus thread run `start`, which makes a call.
AwaitAnswer startOnBusThread(EventLoop& loop, const char* method, std::function<void(const Peer::Done&)> start);

/// Lets a worker call an agent: the bus thread makes the call, and the worker waits for it.
class AgentLink {
public:
    AgentLink(EventLoop& loop, Peer peer) : loop_(loop), peer_(std::move(peer)) {}
    /// To the object that `agent` has for this line.
    AgentLink(const Shared& shared, const LineConfiguration& line, const std::string& agent, const char* interface)
        : loop_(shared.loop),
          peer_(shared.connection, agent, line.found() ? line.slotPath : bus::linePrefix + line.name, interface) {}

    /// On the worker. `write` and `read` run on the bus thread, perhaps after the worker has given up, so they must own
    /// what they use.
    AwaitAnswer start(const char* method, std::chrono::milliseconds timeout, Peer::Writer write = {},
                      Peer::Reader read = {});

    void call(const char* method, const xcapclient::Wait& wait, Peer::Writer write = {}, Peer::Reader read = {}) {
        start(method, wait.timeout, std::move(write), std::move(read))(wait);
    }

    /// As call(), for a method that returns a dictionary. Variants must stay on the bus thread, so `decode` runs there.
    template <typename Decode>
    auto ask(const char* method, const xcapclient::Wait& wait, Decode decode, const Peer::Writer& write = {}) {
        const auto result = std::make_shared<std::invoke_result_t<Decode, const bus::Dictionary&>>();
        call(method, wait, write, [result, decode = std::move(decode)](sdbus::Message& reply) {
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
