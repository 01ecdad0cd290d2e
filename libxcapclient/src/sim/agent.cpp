#include "sim/agent.hpp"

#include <fmt/format.h>

namespace xcapclient::sim {

void throwForAgent(std::string_view place, const std::exception& failure, std::string_view sought) {
    const std::string_view said = failure.what();
    const auto* known = dynamic_cast<const AgentFailure*>(&failure);
    if (known == nullptr) {
        throw fault(place, said);
    }
    const auto detail = said.empty() ? "" : fmt::format(" ({})", said);
    switch (known->kind()) {
    case AgentFailure::Kind::NoChannel:
        throw ChannelsTaken(place, sought, detail);
    case AgentFailure::Kind::Refused:
        throw NotOpened(place, said);
    case AgentFailure::Kind::NoCard:
        throw fault(place, fmt::format("there is no card{}; insert one", detail));
    case AgentFailure::Kind::Locked:
        throw Locked(fmt::format("{}: the card is locked{}; enter its PIN or PUK in the modem manager", place, detail));
    case AgentFailure::Kind::UseCommands:
        throw CommandsLent(place);
    default:
        throw fault(place, said);
    }
}

} // namespace xcapclient::sim
