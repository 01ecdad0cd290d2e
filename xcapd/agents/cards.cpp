#include "agents/cards.hpp"

#include "modems/modem_service.hpp"

#include <cstring>
#include <utility>

namespace xcapd {

using xcapclient::AkaAgent;
using xcapclient::Wait;

namespace {

using Octets = std::vector<std::uint8_t>;

AkaAgent::Identity decodeIdentity(const bus::Dictionary& values) {
    return {.imsi = valueIn<std::string>(values, "imsi"),
            .mncLength = valueIn<std::uint32_t>(values, "mnc-length"),
            .iccid = valueIn<std::string>(values, "iccid"),
            .impi = valueIn<std::string>(values, "impi"),
            .impus = valueIn<std::vector<std::string>>(values, "impus"),
            .number = valueIn<std::string>(values, "number"),
            .voicemail = valueIn<std::string>(values, "voicemail")};
}

xcapclient::Secret keyIn(const bus::Dictionary& values, const char* name) {
    auto bytes = valueIn<Octets>(values, name);
    if (bytes.empty()) {
        return {};
    }
    xcapclient::Secret key({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    ::explicit_bzero(bytes.data(), bytes.size());
    return key;
}

AkaAgent::Answer decodeAnswer(const bus::Dictionary& values) {
    return {keyIn(values, "res"), keyIn(values, "ck"), keyIn(values, "ik"), keyIn(values, "auts")};
}

class BusCardAgent : public xcapclient::CardAgent {
public:
    /// `commands` is used only where xcap-modemd lends AT commands, for a slot that it has found.
    BusCardAgent(AgentLink link, const CardDescription& description, const Log& log,
                 std::optional<AgentLink> commands = {})
        : link_(std::move(link)), commands_(std::move(commands)), description_(description), log_(log) {}

    bool open(std::span<const std::uint8_t> aid, const Wait& wait) override {
        const auto deadline = EventLoop::Clock::now() + wait.timeout;
        awaitClose();
        locate({timeUntil(deadline), wait.stop});
        try {
            link_.call("Open", {timeUntil(deadline), wait.stop}, writing(Octets(aid.begin(), aid.end())));
            return true;
        } catch (const NoApplication& refusal) {
            log_.write(Priority::Debug, "agent " + link_.peer().name(), refusal.what());
            return false;
        } catch (const AgentRefusal& refusal) {
            throw xcapclient::AgentFailure(xcapclient::AgentFailure::Kind::Refused, refusal.what());
        }
    }

    Octets transmit(std::span<const std::uint8_t> apdu, const Wait& wait) override {
        const auto response = std::make_shared<Octets>();
        link_.call("Transmit", wait, writing(Octets(apdu.begin(), apdu.end())), readingInto(response));
        return std::move(*response);
    }

    /// It does not wait, so that the card closes the channel while the request is on its way.
    void close(const Wait& wait) override {
        awaitClose();
        closing_ = link_.start("Close", wait.timeout);
        closeDeadline_ = EventLoop::Clock::now() + wait.timeout;
    }

    void awaitClose() noexcept {
        try {
            if (const auto closing = std::exchange(closing_, nullptr)) {
                closing({timeUntil(closeDeadline_)});
            }
        } catch (const std::exception& error) {
            log_.write(Priority::Debug, "agent", error.what());
        }
    }

    xcapclient::Secret command(std::string_view line, const Wait& wait) override {
        const auto lines = std::make_shared<xcapclient::Secret>();
        commands_.value().call("Command", wait, writing(std::string(line)), [lines](sdbus::Message& reply) {
            std::string text;
            reply >> text;
            *lines = xcapclient::Secret(text);
            ::explicit_bzero(text.data(), text.size());
        });
        return std::move(*lines);
    }

    [[nodiscard]] std::string description() const override { return description_.get(); }

protected:
    [[nodiscard]] AgentLink& link() { return link_; }

private:
    /// Before each Open, for an agent whose object may move.
    virtual void locate(const Wait& /*wait*/) {}

    AgentLink link_;
    std::optional<AgentLink> commands_;
    const CardDescription& description_;
    const Log& log_;
    AwaitAnswer closing_;
    EventLoop::Clock::time_point closeDeadline_;
};

/// The card behind a configured QMI or MBIM port. xcap-modemd is asked for the port's object before each Open, since
/// it may have been restarted.
class DeviceCardAgent final : public BusCardAgent {
public:
    DeviceCardAgent(const Shared& shared, const LineConfiguration& line, const CardDescription& description)
        : BusCardAgent(
              {shared.loop, Peer(shared.connection, ModemService::name, ModemService::path, bus::cardAgentInterface)},
              description, shared.log),
          connection_(shared.connection), service_(shared.connection, shared.bus),
          port_(writing(line.protocol, line.place.modem, line.place.slot)) {}

    void close(const Wait& wait) override {
        if (located_) {
            BusCardAgent::close(wait);
        }
    }

private:
    void locate(const Wait& wait) override {
        located_ = false;
        const auto object = std::make_shared<std::pair<std::string, sdbus::ObjectPath>>();
        const auto read = [object](sdbus::Message& reply) {
            object->first = bus::textOf(reply.getSender());
            reply >> object->second;
        };
        const auto ask = [this, read, timeout = wait.timeout](const Peer::Done& done) {
            service_.call("DeviceSlot", timeout, port_, read, done);
        };
        startOnBusThread(link().loop(), "DeviceSlot", ask)(wait);
        link().loop().post([this, object] {
            link().peer() = Peer(connection_, object->first, object->second, bus::cardAgentInterface);
        });
        located_ = true;
    }

    sdbus::IConnection& connection_;
    ModemService service_;
    Peer::Writer port_;
    bool located_ = false;
};

class BusAkaAgent final : public AkaAgent {
public:
    BusAkaAgent(AgentLink link, const CardDescription& description)
        : link_(std::move(link)), description_(description) {}

    Identity identity(const Wait& wait) override { return link_.ask("GetIdentity", wait, decodeIdentity); }

    Answer authenticate(std::span<const std::uint8_t> rand, std::span<const std::uint8_t> autn,
                        const Wait& wait) override {
        return link_.ask("Authenticate", wait, decodeAnswer,
                         writing(Octets(rand.begin(), rand.end()), Octets(autn.begin(), autn.end())));
    }

    [[nodiscard]] std::string description() const override { return description_.get(); }

private:
    AgentLink link_;
    const CardDescription& description_;
};

} // namespace

std::function<void()> lendCard(const Shared& shared, const LineConfiguration& line, const CardDescription& description,
                               xcapclient::Settings& settings) {
    const auto linkTo = [&](const char* interface) { return AgentLink(shared, line, line.cardAgent, interface); };
    const auto name = line.found() ? "xcap-modemd" : line.cardAgent;
    std::shared_ptr<BusCardAgent> card;
    if (!line.protocol.empty()) {
        card = std::make_shared<DeviceCardAgent>(shared, line, description);
        settings.useCardAgent(card, line.place.modem);
    } else if (!line.cardAgent.empty() && line.access == CardAccess::Aka) {
        settings.useAkaAgent(std::make_shared<BusAkaAgent>(linkTo(bus::akaAgentInterface), description), name);
    } else if (!line.cardAgent.empty()) {
        card = std::make_shared<BusCardAgent>(linkTo(bus::cardAgentInterface), description, shared.log,
                                              linkTo("org.xcapd.Modem1.Card"));
        settings.useCardAgent(card, name);
    }
    return [card] {
        if (card) {
            card->awaitClose();
        }
    };
}

} // namespace xcapd
