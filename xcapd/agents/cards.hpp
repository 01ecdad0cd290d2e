#pragma once

#include "agents/agent_link.hpp"
#include "log.hpp"
#include "modems/modem_service.hpp"

#include <mutex>

/// The library's agents for a card, as services on the bus: dbus/org.xcapd.Xcap1.SimAgent.xml and AkaAgent.xml.
namespace xcapd {

/// Where a card is, in words. The bus thread writes it, and the worker reads it.
class CardDescription {
public:
    void set(const std::string& text) {
        const std::lock_guard lock(mutex_);
        text_ = text;
    }
    [[nodiscard]] std::string get() const {
        const std::lock_guard lock(mutex_);
        return text_;
    }

private:
    mutable std::mutex mutex_;
    std::string text_;
};

class BusCardAgent : public xcapclient::CardAgent {
public:
    /// `commands` is used only where xcap-modemd lends AT commands, for a slot that it has found.
    BusCardAgent(AgentLink link, const CardDescription& description, const Log& log,
                 std::optional<AgentLink> commands = {})
        : link_(std::move(link)), commands_(std::move(commands)), description_(description), log_(log) {}

    bool open(std::span<const std::uint8_t> aid, const xcapclient::Wait& wait) override;
    std::vector<std::uint8_t> transmit(std::span<const std::uint8_t> apdu, const xcapclient::Wait& wait) override;
    /// It does not wait, so that the card closes the channel while the request is on its way.
    void close(const xcapclient::Wait& wait) override;
    [[nodiscard]] std::string description() const override { return description_.get(); }
    xcapclient::Secret command(std::string_view line, const xcapclient::Wait& wait) override;

    /// On the worker, before a call ends.
    void awaitClose() noexcept;

protected:
    [[nodiscard]] AgentLink& link() { return link_; }

private:
    AgentLink link_;
    std::optional<AgentLink> commands_;
    const CardDescription& description_;
    const Log& log_;
    std::function<void()> closing_;
};

/// The card behind a configured QMI or MBIM port. xcap-modemd is asked for the port's object before each Open, since
/// it may have been restarted.
class DeviceCardAgent final : public BusCardAgent {
public:
    struct Port {
        std::string protocol;
        std::string device;
        std::uint32_t slot = 0;
    };

    DeviceCardAgent(sdbus::IConnection& connection, bus::Kind bus, EventLoop& loop, Port port,
                    const CardDescription& description, const Log& log);

    bool open(std::span<const std::uint8_t> aid, const xcapclient::Wait& wait) override;
    void close(const xcapclient::Wait& wait) override;

private:
    void locate(const xcapclient::Wait& wait);

    sdbus::IConnection& connection_;
    ModemService service_;
    Port port_;
    bool located_ = false;
};

class BusAkaAgent final : public xcapclient::AkaAgent {
public:
    BusAkaAgent(AgentLink link, const CardDescription& description)
        : link_(std::move(link)), description_(description) {}

    Identity identity(const xcapclient::Wait& wait) override;
    Answer authenticate(std::span<const std::uint8_t> rand, std::span<const std::uint8_t> autn,
                        const xcapclient::Wait& wait) override;
    [[nodiscard]] std::string description() const override { return description_.get(); }

private:
    AgentLink link_;
    const CardDescription& description_;
};

} // namespace xcapd
