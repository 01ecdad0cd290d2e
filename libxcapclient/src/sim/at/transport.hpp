#pragma once

#include "sim/transport.hpp"

namespace xcapclient::sim::at {

/// The card in a modem, through the AT port `device`.
std::unique_ptr<Transport> makeTransport(const std::string& device);

} // namespace xcapclient::sim::at
