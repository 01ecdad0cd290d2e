#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <poll.h>
#include <string>
#include <systemd/sd-bus.h>
#include <vector>

namespace harness {

/// Everybody else on the bus, as one connection that never waits: a caller, the agents and polkit.
class Party {
public:
    static constexpr const char* agentName = "org.example.Agent";

    explicit Party(const std::string& address);

    /// Calls Query or Activate on a line. Its reply is heard as "TAG: ok" or "TAG: ERROR".
    void call(const std::string& tag, const std::string& line, const char* method, const char* service,
              unsigned timeout = 60, bool trace = false);

    /// Replies to the last call of that method.
    template <typename... Values>
    void answer(const std::string& method, const char* types = "", Values... values) {
        require(sd_bus_reply_method_return(calls_.at(method).get(), types, values...));
    }

    /// Takes one message, if there is one.
    bool hearOne();
    [[nodiscard]] pollfd descriptor() const;

    /// Replies, and the members of calls and of the ObjectManager's signals, in order.
    std::vector<std::string> heard;
    /// The text of the last error.
    std::string lastError;

private:
    using Message = std::shared_ptr<sd_bus_message>;

    static int require(int result);
    void hear(sd_bus_message* message);

    std::shared_ptr<sd_bus> connection_;
    std::map<std::uint64_t, std::string> tags_;
    std::map<std::string, Message> calls_;
};

} // namespace harness
