#pragma once

#include "sim/transport.hpp"

namespace xcapclient::sim {

std::unique_ptr<Transport> makeAgentTransport(std::shared_ptr<CardAgent> agent, std::string name);

} // namespace xcapclient::sim
