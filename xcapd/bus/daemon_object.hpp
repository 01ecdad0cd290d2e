#pragma once

#include "line/roster.hpp"

#include <org.xcapd.Xcap1.Daemon.h>

namespace xcapd {

/// The interface org.xcapd.Xcap1.Daemon.
class DaemonObject final : public sdbus::AdaptorInterfaces<org::xcapd::Xcap1::Daemon_adaptor> {
public:
    DaemonObject(sdbus::IConnection& connection, const Roster& roster)
        : AdaptorInterfaces(connection, sdbus::ObjectPath(bus::root)), roster_(roster) {
        registerAdaptor();
    }
    DaemonObject(const DaemonObject&) = delete;
    DaemonObject& operator=(const DaemonObject&) = delete;
    ~DaemonObject() { unregisterAdaptor(); }

    void announceSearched() {
        getObject().emitPropertiesChangedSignal(bus::InterfaceName(bus::daemonInterface),
                                                {bus::PropertyName("Searched")});
    }

private:
    std::string Searched() override { return roster_.searched(); }

    const Roster& roster_;
};

} // namespace xcapd
