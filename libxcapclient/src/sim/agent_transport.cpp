#include "sim/agent_transport.hpp"

#include <utility>

namespace xcapclient::sim {
namespace {

class AgentTransport : public Transport {
public:
    AgentTransport(std::shared_ptr<CardAgent> agent, std::string name)
        : agent_(std::move(agent)), name_(std::move(name)) {}

    bool open(ByteView aid, const Context& context) override {
        open_ = true; // an agent that answers too late may still have opened a channel
        open_ = ask(context, [this, aid](const Wait& wait) { return agent_->open(aid, wait); });
        return open_;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        return ask(context, [this, apdu](const Wait& wait) { return agent_->transmit(apdu, wait); });
    }

    void close(const Context& context) noexcept override {
        try {
            if (std::exchange(open_, false)) {
                agent_->close({tidyingTime(context).remaining()});
            }
        } catch (const std::exception& error) {
            context.trace("card", error.what());
        }
    }

    [[nodiscard]] std::string place() const override { return "agent " + name_; }

private:
    template <typename Question>
    std::invoke_result_t<Question, const Wait&> ask(const Context& context, const Question& question) const {
        context.throwIfCancelled();
        if (context.expired()) {
            throw fault(place(), "the time ran out while the card was being read; allow more time");
        }
        try {
            return question(Wait{context.remaining(), context.stop()});
        } catch (const std::exception& error) {
            context.throwIfCancelled();
            throw fault(place(), error.what());
        }
    }

    std::shared_ptr<CardAgent> agent_;
    std::string name_;
    bool open_ = false;
};

} // namespace

std::unique_ptr<Transport> makeAgentTransport(std::shared_ptr<CardAgent> agent, std::string name) {
    return std::make_unique<AgentTransport>(std::move(agent), std::move(name));
}

} // namespace xcapclient::sim
