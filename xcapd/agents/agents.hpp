#pragma once

#include "agents/agent_link.hpp"
#include "log.hpp"

/// The library's agents, as services on the bus: dbus/org.xcapd.Xcap1.SimAgent.xml and BearerAgent.xml.
namespace xcapd {

class BusCardAgent final : public xcapclient::CardAgent {
public:
    BusCardAgent(AgentLink link, const Log& log) : link_(std::move(link)), log_(log) {}

    bool open(std::span<const std::uint8_t> aid, const xcapclient::Wait& wait) override;
    std::vector<std::uint8_t> transmit(std::span<const std::uint8_t> apdu, const xcapclient::Wait& wait) override;
    void close(const xcapclient::Wait& wait) override;

private:
    AgentLink link_;
    const Log& log_;
    bool usimJustRefused_ = false;
};

/// Only connect() is for the worker.
class BusBearerAgent final : public xcapclient::BearerAgent {
public:
    BusBearerAgent(AgentLink link, const Log& log) : link_(std::move(link)), log_(log) {}

    xcapclient::Bearer connect(const xcapclient::Wait& wait) override;

    /// After a call: releases the bearer in 30 seconds, unless another call asks for it.
    void releaseWhenIdle();

    /// Releases it now, and then runs `released`. The agent gets a moment to answer, since it may want to see who is
    /// calling.
    void releaseNow(const EventLoop::Task& released);

private:
    void cancelRelease();
    void release(std::chrono::milliseconds patience, const EventLoop::Task& released);

    AgentLink link_;
    const Log& log_;
    bool held_ = false;
    std::optional<EventLoop::Timer> idleTimer_;
};

} // namespace xcapd
