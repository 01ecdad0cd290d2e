#include "sim/sim.hpp"

#include "sim/sources.hpp"

namespace xcapclient::sim {

std::unique_ptr<Sim> makeSim(const Config& config) {
    switch (config.source) {
    case Source::None:
        break;
    case Source::Soft:
        return makeSoftSim(config);
    case Source::At:
        return makeCard(at::makeTransport({.place = "modem " + config.address, .device = config.address}), config);
    case Source::Agent:
        return makeCard(makeAgentTransport(config), config);
    case Source::AkaAgent:
        return makeAkaSim(config);
    case Source::Pcsc:
#ifdef XCAPD_PCSC
        return makeCard(pcsc::makeTransport(config.address), config);
#else
        throw Error(ErrorCode::InvalidArgs, "sim = pcsc: this build has no PC/SC; build with -DXCAPD_PCSC=ON");
#endif
    }
    return nullptr;
}

} // namespace xcapclient::sim
