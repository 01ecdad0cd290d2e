#pragma once

#include "harness/process.hpp"

namespace harness {

/// The command line of a program that stands for an xcapsim which somebody else has started, with its input and output.
struct Attached {
    Words command;
};

/// A running `xcapsim COMMAND --json --control`: the common part of Network, Modem and ReaderCard.
class Simulator {
public:
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;

    /// Sends one control command and returns its reply. Throws if xcapsim refuses it.
    Json command(const std::string& line);

    /// NAME or NAME=VALUE, as in `xcapsim list`.
    void quirk(const std::string& setting) { command("quirk " + setting); }
    void fault(const std::string& setting) { command("fault " + setting); }

    /// Switches every quirk and fault off.
    void clear() { command("clear"); }

    /// The events of one kind ("request", "apdu", "at") since the start, or since forgetEvents().
    [[nodiscard]] std::vector<Json> events(const std::string& kind) const;
    void forgetEvents();

    /// Waits for an event of that kind, among events(), that `matches`; and returns the first.
    Json waitForEvent(const std::string& kind, const std::function<bool(const Json&)>& matches = {}) const;

    Process& process() { return process_; }

protected:
    explicit Simulator(const Words& arguments);
    explicit Simulator(const Attached& attached);
    ~Simulator();

    /// The event with which it came up.
    [[nodiscard]] const Json& ready() const { return ready_; }

private:
    Process process_;
    std::size_t forgotten_ = 0;
    Json ready_;
};

} // namespace harness
