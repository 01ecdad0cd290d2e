#pragma once

#include "sim/transport.hpp"

namespace xcapclient::sim {

/// A UICC behind any transport. Each operation opens the application and closes it again, so that no port, reader
/// or logical channel is held while the network is waited for.
std::unique_ptr<Sim> makeCard(std::unique_ptr<Transport> transport, const Config& config);

} // namespace xcapclient::sim
