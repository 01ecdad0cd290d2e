#pragma once

#include "base/context.hpp"
#include "os/serial.hpp"

#include <functional>
#include <optional>
#include <string>
#include <xcapclient/secret.hpp>

namespace xcapclient::sim::at {

struct PortAddress {
    std::string place; ///< what messages start with
    std::string device;
    /// In place of a device: has the program that owns the port send one command, and returns the whole reply.
    std::function<Secret(std::string_view line, const Context& context)> lent;
};

/// The lines to and from a modem. Failures are SimError.
class Port {
public:
    /// Holds a device for ourselves, after a short wait for another holder to let go.
    Port(const PortAddress& address, const Context& context);
    ~Port();

    /// Adds the carriage return. False once the deadline has passed.
    [[nodiscard]] bool writeLine(std::string_view line, const Context& context);
    /// The next line that is not empty. No value once the deadline has passed, or where none can come.
    std::optional<std::string> readLine(const Context& context);
    /// Whether something has arrived that readLine() has not returned.
    [[nodiscard]] bool hasInput() const { return !input_.empty() || (serial_ && serial_.hasInput()); }

private:
    const PortAddress& address_;
    os::SerialPort serial_; ///< not open where the port is lent
    std::string input_;
};

} // namespace xcapclient::sim::at
