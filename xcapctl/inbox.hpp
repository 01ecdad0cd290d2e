#pragma once

#include "sdbus_compat.hpp"
#include "value.hpp"

#include <deque>

namespace xcapctl {

/// Runs a connection, and hands out the signals that arrive. They are queued, so that nothing throws through sd-bus.
class Inbox {
public:
    struct Signal {
        std::string sender;
        std::string path;
        Value::List arguments;

        /// Empty where there is none.
        [[nodiscard]] Value argument(std::size_t index) const {
            return index < arguments.size() ? arguments[index] : Value();
        }
    };

    explicit Inbox(sdbus::IConnection& connection) : connection_(connection) {}
    Inbox(const Inbox&) = delete;
    Inbox& operator=(const Inbox&) = delete;

    void subscribe(std::string_view sender, std::string_view interface, std::string_view member,
                   std::string_view firstArgument = {});

    /// Handles one message, or waits for one; -1 is without end. Throws sdbus::Error once the bus is gone.
    std::optional<Signal> turn(int milliseconds);

private:
    void keep(sdbus::Message& message);

    sdbus::IConnection& connection_;
    std::deque<Signal> signals_;
    std::vector<sdbus::Slot> subscriptions_;
};

} // namespace xcapctl
