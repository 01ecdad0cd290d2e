#pragma once

#include "base/context.hpp"
#include "os/descriptor.hpp"

#include <optional>
#include <string>

namespace xcapclient::sim::at {

/// A modem's AT port, held for ourselves, as lines. Failures are SimError and start with `place`.
class SerialPort {
public:
    static constexpr std::size_t longestLine = 4096;

    /// Waits a little for another holder to let go.
    SerialPort(const std::string& device, std::string place, const Context& context);
    SerialPort(const SerialPort&) = delete;
    SerialPort& operator=(const SerialPort&) = delete;
    ~SerialPort();

    /// Adds the carriage return. False once the deadline has passed.
    [[nodiscard]] bool writeLine(std::string_view line, const Context& context);
    /// The next line that is not empty. No value once the deadline has passed.
    std::optional<std::string> readLine(const Context& context);
    /// Whether something has arrived that readLine() has not returned.
    [[nodiscard]] bool hasInput() const;

private:
    [[noreturn]] void vanished() const;

    std::string place_;
    Descriptor port_;
    std::string input_;
};

} // namespace xcapclient::sim::at
