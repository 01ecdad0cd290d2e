#pragma once

#include "agents/agent_link.hpp"
#include "bus/dictionary.hpp"
#include "log.hpp"

/// The library's agents for a bearer, as services on the bus: dbus/org.xcapd.Xcap1.BearerAgent.xml, and xcap-modemd's
/// org.xcapd.Modem1.Bearers.
namespace xcapd {

/// Gives back the bearer that calls have asked for. Its public members are for the bus thread.
class BearerLease {
public:
    /// `method` gives it back, and `failure` is how it is logged when that fails.
    BearerLease(AgentLink link, const char* method, const Log& log, Priority failure)
        : link_(std::move(link)), method_(method), log_(log), failure_(failure) {}

    /// After a call: releases the bearer in 30 seconds, unless another call asks for it.
    void releaseWhenIdle();

    /// Releases it now, and then runs `released`. The agent gets a moment to answer, since it may want to see who is
    /// calling.
    void releaseNow(const EventLoop::Task& released);

protected:
    /// On the worker, before it asks: a Connect that fails or comes late may still bring the bearer up.
    void hold();

    [[nodiscard]] AgentLink& link() { return link_; }

private:
    void cancelRelease();
    void release(std::chrono::milliseconds patience, const EventLoop::Task& released);

    AgentLink link_;
    const char* method_;
    const Log& log_;
    Priority failure_;
    bool held_ = false;
    std::optional<EventLoop::Timer> idleTimer_;
};

class BusBearerAgent final : public xcapclient::BearerAgent, public BearerLease {
public:
    BusBearerAgent(AgentLink link, const Log& log)
        : BearerLease(std::move(link), "Disconnect", log, Priority::Warning) {}

    xcapclient::Bearer connect(const xcapclient::Wait& wait) override;
};

class BusModemAgent final : public xcapclient::ModemAgent, public BearerLease {
public:
    /// Release fails whenever a modem is unplugged, which is no news. xcap-modemd logs its own trouble.
    BusModemAgent(AgentLink link, sdbus::IConnection& connection, const std::string& path, const Log& log);

    /// On the worker, before a call: `lost` is requested if the connection that the call is using goes down.
    void reportLossTo(std::stop_source lost) { callsLost_ = std::move(lost); }

    State describe(const xcapclient::Wait& wait) override;
    Connection connect(const Apn& apn, const xcapclient::Wait& wait) override;
    Connection connectPausingData(const Apn& apn, const xcapclient::Wait& wait) override;
    void disconnect(const xcapclient::Wait& wait) override;
    std::optional<Connection> dataConnection(const xcapclient::Wait& wait) override;

private:
    bus::Dictionary ask(const char* method, const xcapclient::Wait& wait,
                        const std::function<void(sdbus::Message&)>& arguments = {});
    Connection connect(const Apn& apn, std::chrono::seconds pause, const xcapclient::Wait& wait);

    std::stop_source callsLost_{std::nostopstate}; ///< on the worker
    std::stop_source armedLost_{std::nostopstate}; ///< on the bus thread: of the call that was last answered
    sdbus::Slot lossMatch_;
};

} // namespace xcapd
