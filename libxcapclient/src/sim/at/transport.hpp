#pragma once

#include "sim/at/port.hpp"
#include "sim/transport.hpp"

namespace xcapclient::sim::at {

/// The card in a modem, through the AT port `device`.
std::unique_ptr<Transport> makeTransport(const std::string& device);
/// The same in a modem that another program drives, and whose basic channel is therefore left alone.
std::unique_ptr<Transport> makeTransport(LentChannel channel, const std::string& place);

} // namespace xcapclient::sim::at
