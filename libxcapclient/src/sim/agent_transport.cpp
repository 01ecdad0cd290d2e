#include "sim/agent_transport.hpp"

#include "sim/agent.hpp"
#include "sim/at/routes.hpp"
#include "sim/at/transport.hpp"

#include <utility>

namespace xcapclient::sim {
namespace {

class AgentTransport : public Transport {
public:
    AgentTransport(std::shared_ptr<CardAgent> agent, std::string name)
        : agent_(std::move(agent)), name_(std::move(name)) {}

    bool open(ByteView aid, const Context& context) override {
        try {
            return openByAgent(aid, context);
        } catch (const CommandsLent&) {
            byCommands_ = true;
        }
        if (!modem_ || modem_->place() != place()) {
            modem_ = at::makeTransport(std::bind_front(&AgentTransport::command, this), place());
        }
        const bool opened = modem_->open(aid, context);
        if (opened || !at::isUsimAid(aid) || !modem_->mayOpenLater(aid)) {
            return opened;
        }
        modem_->close(context);
        return openByAgent(aid, context); // it may have another way, or else says why not
    }

    [[nodiscard]] bool mayOpenLater(ByteView aid) const override { return byCommands_ && modem_->mayOpenLater(aid); }

    Bytes transmit(ByteView apdu, const Context& context) override {
        if (byCommands_) {
            return modem_->transmit(apdu, context);
        }
        return askAgent(*agent_, name_, context,
                        [this, apdu](const Wait& wait) { return agent_->transmit(apdu, wait); });
    }

    void close(const Context& context) noexcept override {
        try {
            if (std::exchange(open_, false)) {
                if (byCommands_) {
                    modem_->close(context);
                }
                agent_->close({tidyingTime(context).remaining()});
            }
        } catch (const std::exception& error) {
            context.trace("card", error.what());
        }
    }

    void reset() override {
        modem_.reset();
        byCommands_ = false;
    }

    [[nodiscard]] bool isSlow() const override { return true; }
    [[nodiscard]] std::string place() const override { return placeOf(*agent_, name_); }

private:
    bool openByAgent(ByteView aid, const Context& context) {
        byCommands_ = false;
        open_ = true; // an agent that answers too late may still have opened a channel
        open_ = askAgent(
            *agent_, name_, context, [this, aid](const Wait& wait) { return agent_->open(aid, wait); },
            at::isUsimAid(aid) ? "the USIM" : "the ISIM");
        return open_;
    }

    Secret command(std::string_view line, const Context& context) {
        return askAgent(*agent_, name_, context,
                        [this, line](const Wait& wait) { return agent_->command(line, wait); });
    }

    std::shared_ptr<CardAgent> agent_;
    std::string name_;
    std::unique_ptr<Transport> modem_; ///< once the agent has lent AT commands
    bool byCommands_ = false;          ///< it did so at the last open()
    bool open_ = false;
};

} // namespace

std::unique_ptr<Transport> makeAgentTransport(std::shared_ptr<CardAgent> agent, std::string name) {
    return std::make_unique<AgentTransport>(std::move(agent), std::move(name));
}

} // namespace xcapclient::sim
