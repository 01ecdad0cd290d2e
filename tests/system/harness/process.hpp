#pragma once

#include "harness/json.hpp"

#include <chrono>
#include <csignal>
#include <functional>

namespace harness {

/// How long any wait may last. Only a test that is failing anyway gets there.
constexpr std::chrono::seconds patience{90};

/// What a program did.
struct Outcome {
    std::string command;
    int code = 0; ///< the exit code, or 128 and the number of the signal that ended it
    std::string out;
    std::string err;

    [[nodiscard]] Json json() const { return Json::parse(out); }
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

/// A child process. Its output is collected as it comes, so it never blocks on a pipe. It gets `lastSignal` when this
/// object goes or the thread that made it dies.
///
/// A wait throws when the process ends first, or the patience does.
class Process {
public:
    /// `command` starts with a path: see program() and tool(). `environment` is added to the test's own.
    explicit Process(const Words& command, const Keys& environment = {}, int lastSignal = SIGKILL);
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    [[nodiscard]] int pid() const;
    [[nodiscard]] bool running() const;

    /// All that it has written up to this moment.
    [[nodiscard]] std::string out() const;
    [[nodiscard]] std::string err() const;

    void send(std::string_view input);
    void closeInput();
    void signal(int number);

    /// Waits until either stream has shown `text` that many times, counted from the start.
    void waitFor(const std::string& text, std::size_t times = 1) const;

    /// Waits until `done` accepts what it has written. `what` goes into the failure.
    void waitUntil(const std::string& what, const std::function<bool(const Outcome& soFar)>& done) const;

    /// Waits for its end.
    Outcome wait();

    /// Sends the signal and waits for its end.
    Outcome stop(int number = SIGTERM);

    /// For the destructor of a server's owner: stops it if it has not been waited for, and fails the test unless it
    /// then exits with 0. That catches crashes and the sanitizers' findings.
    void expectCleanStop() noexcept;

private:
    class Child;
    std::unique_ptr<Child> child_;
};

/// Runs a program to its end.
Outcome run(const Words& command, const Keys& environment = {}, std::string_view input = {});

/// Runs curl, with no configuration file and no proxy. An HTTP error makes it fail.
Outcome curl(const Words& arguments, std::string_view input = {});

} // namespace harness
