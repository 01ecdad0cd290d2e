#pragma once

#include "agents/agent_link.hpp"

/// The library's agents for a bearer, as services on the bus: dbus/org.xcapd.Xcap1.BearerAgent.xml, and xcap-modemd's
/// org.xcapd.Modem1.Bearers.
namespace xcapd {

/// Gives back the bearer that calls have asked for. It belongs to the bus thread.
class BearerLease {
public:
    /// `method` gives it back, and `failure` is how it is logged when that fails.
    BearerLease(AgentLink link, const char* method, const Log& log, Priority failure)
        : link_(std::move(link)), method_(method), log_(log), failure_(failure) {}
    virtual ~BearerLease() = default;

    /// On the worker, before a call: `lost` is requested if the connection that the call is using goes down.
    virtual void reportLossTo(const std::stop_source& /*lost*/) {}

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
    void release(std::chrono::milliseconds patience, const EventLoop::Task& released);

    AgentLink link_;
    const char* method_;
    const Log& log_;
    Priority failure_;
    bool held_ = false;
    EventLoop::Timer idleTimer_;
};

/// Gives `settings` the agent for the line's bearer. Null for a line that has none.
std::shared_ptr<BearerLease> lendBearer(const Shared& shared, const LineConfiguration& line,
                                        xcapclient::Settings& settings);

} // namespace xcapd
