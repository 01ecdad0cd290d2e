#pragma once

#include "harness/bus.hpp"

#include <optional>

namespace harness {

constexpr const char* busName = "org.xcapd.Xcap1";
constexpr const char* lineInterface = "org.xcapd.Xcap1.Line";

inline std::string linePath(const std::string& line = "default") {
    return "/org/xcapd/Xcap1/line/" + line;
}

struct DaemonOptions {
    std::map<std::string, Keys> lines;
    Keys daemon;     ///< the [daemon] section; `state-dir` is a fresh folder unless it is given here
    Words arguments; ///< such as --verbose
    Words wrapper;   ///< goes before the command, such as {tool("prlimit"), "--as=…"}
    Keys environment;
    BusType bus = BusType::Session;
    std::string busConfiguration; ///< see Bus
    std::string dropIn;           ///< the content of a file in conf.d
};

/// xcapd on a bus of its own. The test fails unless it is still there at the end and then stops cleanly.
class Daemon {
public:
    /// With one line, `default`.
    explicit Daemon(const Keys& line, const Words& arguments = {});
    explicit Daemon(DaemonOptions options);
    ~Daemon();

    /// Runs xcapctl.
    Outcome ctl(const Words& arguments, std::string_view input = {}) const;

    /// Runs `xcapctl --json`.
    Outcome json(const Words& arguments, std::string_view input = {}) const;

    /// What `xcapctl --json` prints. Throws unless it succeeds.
    Json call(const Words& arguments) const;

    /// Starts xcapctl and leaves it running.
    [[nodiscard]] Process startCtl(const Words& arguments) const;

    /// Runs `busctl --json=short` on this bus.
    Outcome busctl(const Words& arguments) const;

    /// A property of a line, read with busctl.
    [[nodiscard]] Json property(const std::string& name, const std::string& line = "default") const;

    /// Ends xcapd with the signal and starts it again, with the same bus, configuration and state.
    void restart(int signal = SIGTERM);

    /// Replaces the file in conf.d, sends SIGHUP, and waits for the verdict in the log.
    void reload(const std::string& dropIn);

    /// What it has logged, earlier runs included.
    [[nodiscard]] std::string log() const;

    [[nodiscard]] const std::string& stateDir() const { return options_.daemon.at("state-dir"); }
    Process& process() { return *process_; }
    Bus& bus() { return bus_; }

private:
    void start();

    DaemonOptions options_;
    Folder folder_;
    Bus bus_;
    std::string earlierLog_;
    std::size_t reloads_ = 0;
    std::optional<Process> process_;
};

} // namespace harness
