#pragma once

#include "harness/environment.hpp"
#include "harness/process.hpp"

namespace harness {

enum class BusType {
    Session, ///< allows everything
    System,  ///< denies what a system bus denies, but for the project's own policy file; needs the sandbox
};

/// A private dbus-daemon.
class Bus {
public:
    /// `configuration` is added inside <busconfig>.
    explicit Bus(BusType type = BusType::Session, const std::string& configuration = {});

    [[nodiscard]] std::string address() const { return "unix:path=" + folder_.path("bus"); }

    /// Makes this the bus that xcapd and xcapctl use by default. Other programs find it as their session or system bus.
    [[nodiscard]] Keys environment() const;

    /// Waits until `owner` has taken the name.
    void waitForName(const std::string& name, const Process& owner) const;

    Process& process() { return process_; }

private:
    BusType type_;
    Folder folder_;
    Process process_;
};

} // namespace harness
