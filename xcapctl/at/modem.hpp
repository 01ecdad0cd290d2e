#pragma once

#include "at/interpreter.hpp"
#include "at/port.hpp"
#include "os/serial.hpp"

#include <chrono>

namespace xcapctl::at {

/// The modem behind --pass. It stays under E0, Q0, V1 and a +CMEE that gives causes, whatever the test system has
/// chosen, because its results must be understood here and by xcapd. The interpreter frames them anew.
/// xcapd may reach the card on the same port, so each reads and writes only under flock(2).
class Modem {
public:
    /// `patience` is how long a command may take. `port` is where the test system is. Throws InvalidArgs unless
    /// `path` can be opened.
    Modem(std::string path, std::chrono::seconds patience, Port& port);

    /// An Interpreter::Pass.
    ModemLine run(const ModemCommand& command, const Dialogue& dialogue);

    /// Hands on what the modem says unasked, until `other` can be read. A modem that is away is waited for.
    void relayUntil(int other, const Listener& listener);

private:
    using Clock = std::chrono::steady_clock;

    void lock();
    void greet(const Dialogue& dialogue);
    ModemLine awaitResult(const ModemCommand& command, const Dialogue& dialogue);
    std::optional<ModemLine> next(Clock::time_point deadline, int other = -1);
    std::vector<ModemLine> takeUnsolicited();
    void reopen();
    void write(std::string_view bytes);
    std::optional<ModemLine> read(Clock::time_point deadline, int other);
    [[noreturn]] void lose();

    std::string path_;
    os::SerialPort serial_; ///< closed while the modem is away
    ModemLines lines_;
    std::chrono::seconds patience_;
    Port& port_;
    std::vector<ModemLine> pending_; ///< unsolicited lines that are to follow the last result
    std::string sent_;               ///< the last command line, to know its echo by
    bool afterEcho_ = false;         ///< which has taken the next line's opening line end with it
    bool inStep_ = true;             ///< no reply is owed to a command that was given up
};

} // namespace xcapctl::at
