#pragma once

#include "common/output.hpp"
#include "common/stop_signal.hpp"
#include "common/switches.hpp"

#include <functional>

namespace xcapsim {

/// `--control`: commands on standard input, one a line, each answered by one line of JSON on standard output.
/// `quirk NAME[=VALUE]`, `fault NAME[=VALUE]` and `clear` are built in.
class Control {
public:
    /// Gets the rest of the line, and may add members to the reply. What it throws becomes the reply's "error".
    using Handler = std::function<void(std::string_view argument, Json& reply)>;

    explicit Control(Switches& switches);

    /// Adds a command, or replaces one.
    void on(const std::string& command, Handler handler);
    /// Returns the reply.
    std::string execute(std::string_view line);
    /// Reads standard input once and answers each complete line. False at the end of input.
    bool readInput();
    /// Returns on the signal. With `reading` it also answers commands, and returns at the end of input.
    void runUntil(const StopSignal& stop, bool reading);

private:
    std::map<std::string, Handler, std::less<>> handlers_;
    std::string pending_;
};

} // namespace xcapsim
