#pragma once

#include "at/interpreter.hpp"
#include "at/modem_port.hpp"
#include "at/port.hpp"

namespace xcapctl::at {

/// The modem behind --pass. It stays under E0, Q0, V1 and a +CMEE that gives causes, whatever the test system has
/// chosen, because its results must be understood here and by xcapd. The interpreter frames them anew.
class Modem {
public:
    /// `patience` is how long a command may take. `port` is where the test system is.
    Modem(std::string path, std::chrono::seconds patience, Port& port);

    /// An Interpreter::Pass.
    ModemLine run(const ModemCommand& command, const Dialogue& dialogue);

    /// Hands on what the modem says unasked, until `other` can be read. A modem that is away is waited for.
    void relayUntil(int other, const Listener& listener);

private:
    using Clock = ModemPort::Clock;

    void lock();
    void greet(const Dialogue& dialogue);
    ModemLine awaitResult(const ModemCommand& command, const Dialogue& dialogue);
    std::optional<ModemLine> next(Clock::time_point deadline, int other = -1);
    std::vector<ModemLine> takeUnsolicited();

    ModemPort modem_;
    std::chrono::seconds patience_;
    Port& port_;
    std::vector<ModemLine> pending_; ///< unsolicited lines that are to follow the last result
    std::string sent_;               ///< the last command line, to know its echo by
    bool afterEcho_ = false;         ///< which has taken the next line's opening line end with it
    bool inStep_ = true;             ///< no reply is owed to a command that was given up
};

} // namespace xcapctl::at
