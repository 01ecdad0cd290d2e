#include "sim/agent_transport.hpp"

#include "sim/agent.hpp"
#include "sim/files.hpp"

#include <utility>

namespace xcapclient::sim {
namespace {

class AgentTransport : public Transport {
public:
    AgentTransport(std::shared_ptr<CardAgent> agent, std::string name)
        : agent_(std::move(agent)), name_(std::move(name)) {}

    bool open(ByteView aid, const Context& context) override {
        open_ = true; // an agent that answers too late may still have opened a channel
        const bool isim = asText(aid).starts_with(asText(aidPrefix(Application::Isim)));
        open_ = askAgent(
            *agent_, name_, context, [this, aid](const Wait& wait) { return agent_->open(aid, wait); },
            isim ? "the ISIM" : "the USIM");
        return open_;
    }

    Bytes transmit(ByteView apdu, const Context& context) override {
        return askAgent(*agent_, name_, context,
                        [this, apdu](const Wait& wait) { return agent_->transmit(apdu, wait); });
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

    [[nodiscard]] bool isSlow() const override { return true; }
    [[nodiscard]] std::string place() const override { return placeOf(*agent_, name_); }

private:
    std::shared_ptr<CardAgent> agent_;
    std::string name_;
    bool open_ = false;
};

} // namespace

std::unique_ptr<Transport> makeAgentTransport(std::shared_ptr<CardAgent> agent, std::string name) {
    return std::make_unique<AgentTransport>(std::move(agent), std::move(name));
}

} // namespace xcapclient::sim
