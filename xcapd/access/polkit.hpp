#pragma once

#include "bus/peer.hpp"

namespace xcapd {

/// Each is an action in dbus/org.xcapd.xcap1.policy.
enum class Privilege { Query, Modify, Admin };

/// Asks polkit's authority.
class Polkit {
public:
    /// Why not, or nothing for yes.
    using Answer = std::function<void(const std::optional<std::string>& refusal)>;

    explicit Polkit(sdbus::IConnection& connection);

    /// `caller` is a unique bus name. The user may be asked for a password. Anything but a clear yes is a refusal.
    /// `id` must differ from that of every other check that is out.
    void check(std::uint64_t id, const std::string& caller, Privilege privilege, const std::string& line,
               std::chrono::milliseconds timeout, Answer answer);

    /// Takes down a password dialogue that nothing waits for any more.
    void cancel(std::uint64_t id);

private:
    Peer authority_;
};

} // namespace xcapd
