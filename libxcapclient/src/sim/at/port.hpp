#pragma once

#include "base/context.hpp"

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <xcapclient/secret.hpp>

namespace xcapclient::sim::at {

/// The lines to and from a modem. Failures are SimError.
class Port {
public:
    virtual ~Port() = default;

    /// Adds the carriage return. False once the deadline has passed.
    [[nodiscard]] virtual bool writeLine(std::string_view line, const Context& context) = 0;
    /// The next line that is not empty. No value once the deadline has passed, or where none can come.
    virtual std::optional<std::string> readLine(const Context& context) = 0;
    /// Whether something has arrived that readLine() has not returned.
    [[nodiscard]] virtual bool hasInput() const = 0;
};

/// Has the program that owns the port send one command, and returns the whole reply.
using LentChannel = std::function<Secret(std::string_view line, const Context& context)>;

/// Holds the port for ourselves, after a short wait for another holder to let go. Messages start with `place`.
std::unique_ptr<Port> takeSerialPort(const std::string& device, const std::string& place, const Context& context);
std::unique_ptr<Port> makeLentPort(LentChannel channel);

} // namespace xcapclient::sim::at
