#pragma once

#include "sim/at/port.hpp"
#include "sim/transport.hpp"

/// What makeSim() chooses from.
namespace xcapclient::sim {

/// A UICC behind any transport. Each operation opens the application and closes it again, so that no port, reader
/// or logical channel is held while the network is waited for.
std::unique_ptr<Sim> makeCard(std::unique_ptr<Transport> transport, const Config& config);
/// The card behind an AkaAgent, which gives its identities and runs AKA, and so allows GBA_ME only.
std::unique_ptr<Sim> makeAkaSim(const Config& config);
/// A USIM in software, for labs. Throws InvalidArgs where the IMSI or a key is missing.
std::unique_ptr<Sim> makeSoftSim(const Config& config);

std::unique_ptr<Transport> makeAgentTransport(const Config& config);

namespace at {
/// The card in a modem. Where another program drives that, its basic channel is left alone.
std::unique_ptr<Transport> makeTransport(PortAddress address);
} // namespace at

namespace pcsc {
/// The card in the reader whose name holds `wanted`, which may be empty.
std::unique_ptr<Transport> makeTransport(const std::string& wanted);
} // namespace pcsc

} // namespace xcapclient::sim
