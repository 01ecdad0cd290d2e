#include "sim/sim.hpp"

#include "sim/soft_sim.hpp"

namespace xcapclient::sim {

std::unique_ptr<Sim> makeSim(const Config& config) {
    switch (config.source) {
    case Source::None:
        return nullptr;
    case Source::Soft:
        return makeSoftSim(config);
    default:
        throw Error(ErrorCode::InvalidArgs, "this build has no support for that kind of sim");
    }
}

} // namespace xcapclient::sim
