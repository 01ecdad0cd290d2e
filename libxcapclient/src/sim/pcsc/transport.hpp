#pragma once

#include "sim/transport.hpp"

namespace xcapclient::sim::pcsc {

/// The card in the reader whose name holds `wanted`, which may be empty.
std::unique_ptr<Transport> makeTransport(const std::string& wanted);

} // namespace xcapclient::sim::pcsc
