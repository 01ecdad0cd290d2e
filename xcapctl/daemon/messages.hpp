#pragma once

#include "daemon/call.hpp"
#include "sdbus_compat.hpp"

#include <deque>
#include <nlohmann/json.hpp>
#include <optional>

namespace xcapctl {

/// Throws InvalidArgs for text that D-Bus cannot carry.
void writeArguments(sdbus::Message& message, const Call& call);

/// The next value of the message; null at its end.
Json readValue(sdbus::Message& message);

/// Runs a connection, and hands out the signals that arrive. They are queued, so that nothing throws through sd-bus.
class Inbox {
public:
    struct Signal {
        std::string sender;
        std::string path;
        std::string member;
        std::vector<Json> arguments;

        /// Empty where that argument is missing, or no string.
        [[nodiscard]] std::string textAt(std::size_t index) const {
            return index < arguments.size() && arguments[index].is_string() ? arguments[index].get<std::string>() : "";
        }
    };

    explicit Inbox(sdbus::IConnection& connection) : connection_(connection) {}
    Inbox(const Inbox&) = delete;
    Inbox& operator=(const Inbox&) = delete;

    void subscribe(std::string_view sender, std::string_view interface, std::string_view member,
                   std::string_view firstArgument = {});

    /// Handles one message, or waits that long for one (-1: for ever). Only a signal is returned.
    /// Throws sdbus::Error once the bus is gone.
    std::optional<Signal> next(int milliseconds);

private:
    void keep(sdbus::Message& message);

    sdbus::IConnection& connection_;
    std::deque<Signal> signals_;
    std::vector<sdbus::Slot> subscriptions_;
};

} // namespace xcapctl
