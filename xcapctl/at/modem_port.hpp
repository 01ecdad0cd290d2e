#pragma once

#include "at/modem_lines.hpp"
#include "os/serial.hpp"

#include <chrono>

namespace xcapctl::at {

/// The modem's end of --pass. xcapd may reach the card on the same port, so each reads and writes only under flock(2).
/// A port that goes away is closed, and a Failure is thrown.
class ModemPort {
public:
    using Clock = std::chrono::steady_clock;

    /// Throws InvalidArgs unless it can be opened.
    explicit ModemPort(std::string path);

    [[nodiscard]] const std::string& path() const { return path_; }
    /// -1 while it is away.
    [[nodiscard]] int descriptor() const { return port_.descriptor(); }
    /// Does nothing if it is open.
    void reopen();

    /// False if another program holds it.
    bool tryLock() { return port_.tryLock(); }
    void unlock() { port_.unlock(); }

    void write(std::string_view bytes);
    /// None at the deadline, or as soon as `other` can be read.
    std::optional<ModemLine> read(Clock::time_point deadline, int other = -1);
    /// Whether more has come, or has begun to.
    [[nodiscard]] bool hasMore() const { return lines_.midway() || port_.hasInput(); }

private:
    [[noreturn]] void lose();

    std::string path_;
    xcapclient::os::SerialPort port_;
    ModemLines lines_;
};

} // namespace xcapctl::at
