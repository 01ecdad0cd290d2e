#pragma once

#include "bus/peer.hpp"

namespace xcapd {

/// xcap-modemd's main object (integrations/modemd/org.xcapd.Modem1.xml), for the bus thread. A call has the bus start
/// the program.
class ModemService {
public:
    static constexpr const char* name = "org.xcapd.Modem1"; ///< also the interface
    static constexpr const char* path = "/org/xcapd/Modem1";
    static constexpr const char* bearersInterface = "org.xcapd.Modem1.Bearers";

    /// Errors that waiting will not mend. Their messages are for the user.
    static constexpr const char* notInstalled = "org.xcapd.Modem1.Error.NotInstalled";
    static constexpr const char* notRoot = "org.xcapd.Modem1.Error.NotRoot";

    ModemService(sdbus::IConnection& connection, bus::Kind bus);

    /// As Peer::call(), but on the system bus only root's reply counts. Call the objects that it names at the reply's
    /// sender, which no other program can become.
    void call(const char* method, std::chrono::milliseconds timeout, const Peer::Writer& write, Peer::Reader read,
              const Peer::Done& done);

private:
    void requireRoot(const std::string& owner, std::chrono::milliseconds timeout, const Peer::Done& done);

    bus::Kind bus_;
    Peer service_;
    Peer driver_;
};

} // namespace xcapd
