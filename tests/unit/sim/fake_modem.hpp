#pragma once

#include "os/descriptor.hpp"
#include "sim/fake_card.hpp"

#include <mutex>
#include <thread>

namespace xcapclient::sim::test {

/// A FakeCard behind TS 27.007's commands, on a pty.
class FakeModem {
public:
    struct State {
        FakeCard card;
        std::vector<std::string> commands;
        std::vector<std::string> unsupported; ///< the starts of commands that get ERROR
        /// Sees each command with its usual reply, and returns what is written instead.
        std::function<std::string(const std::string& command, const std::string& reply)> filter;
    };

    FakeModem();

    [[nodiscard]] const std::string& device() const { return device_; }
    /// Runs `action` between two commands.
    void with(const std::function<void(State&)>& action);
    State state();

private:
    void serve(const std::stop_token& stop);
    std::string reply(const std::string& command);
    std::string restricted(const std::string& arguments);

    Descriptor master_;
    Descriptor slave_; ///< kept open, so that the master sees no hang-up between connections
    std::string device_;
    std::mutex mutex_;
    State state_;
    std::jthread thread_;
};

} // namespace xcapclient::sim::test
