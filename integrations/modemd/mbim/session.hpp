#pragma once

#include "link/bearers.hpp"
#include "mbim/link.hpp"

#include <atomic>

namespace modemd {

/// A data session of our own in an MBIM modem, with a network interface of its own. It runs beside a connection that is
/// not multiplexed, where ModemManager refuses any other bearer. The destructor ends both.
class MbimSession {
public:
    /// `base` is the modem's data port. `ended` is called on any thread. Throws Failure where the modem has only one
    /// session, or the kernel gives it no interface.
    MbimSession(const std::string& port, const std::string& base, std::function<void()> ended);
    MbimSession(const MbimSession&) = delete;
    ~MbimSession();

    /// Throws DialFailure, and may then be asked again.
    net::LinkConfig activate(const Apn& apn, MbimContextIpType type, MbimAuthProtocol authentication);
    [[nodiscard]] bool isActive() const { return active_; }

private:
    net::LinkConfig askAddresses(guint32 type);

    std::atomic<unsigned> id_ = 0;
    std::atomic<bool> active_ = false;
    std::string interface_;
    net::Note note_;
    MbimLink link_;
};

/// Ends the sessions that a killed instance has left. It blocks, and does not throw.
void endLeftoverSessions();

} // namespace modemd
