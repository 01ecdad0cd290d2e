#pragma once

#include "sim/transport.hpp"

#include <type_traits>

/// What is common to the two kinds of agent that lend a card.
namespace xcapclient::sim {

/// The agent lends AT commands in place of a channel to the card.
class CommandsLent : public Error {
public:
    explicit CommandsLent(std::string_view place)
        : Error(fault(place, "no USIM could be reached with AT+CCHO or AT+CSIM; check that a USIM is in")) {}
};

/// For messages: what the agent says of itself, or else its name.
template <typename Agent>
std::string placeOf(const Agent& agent, const std::string& name) {
    auto description = agent.description();
    return description.empty() ? "agent " + name : description;
}

/// Throws the SimError that stands for an agent's failure. `sought` is what was being opened, such as "the ISIM".
[[noreturn]] void throwForAgent(std::string_view place, const std::exception& failure, std::string_view sought);

/// Gives `question` the call's time, and turns whatever it throws into a SimError.
template <typename Agent, typename Question>
std::invoke_result_t<Question, const Wait&> askAgent(const Agent& agent, const std::string& name,
                                                     const Context& context, const Question& question,
                                                     std::string_view sought = "the card") {
    context.throwIfCancelled();
    if (context.expired()) {
        throw fault(placeOf(agent, name), "the time ran out while the card was being read; allow more time");
    }
    try {
        return question(Wait{context.remaining(), context.stop()});
    } catch (const std::exception& failure) {
        context.throwIfCancelled();
        throwForAgent(placeOf(agent, name), failure, sought);
    }
}

} // namespace xcapclient::sim
