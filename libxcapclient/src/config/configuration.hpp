#pragma once

#include "auth/session.hpp"
#include "sim/sim.hpp"
#include "simservs/edit.hpp"
#include "write/policy.hpp"

#include <chrono>
#include <xcapclient/agent.hpp>

namespace xcapclient {

/// What Settings holds, sorted by the layer that reads it.
struct Configuration {
    sim::Config sim;
    auth::Config auth;
    std::shared_ptr<BearerAgent> bearer;
    std::shared_ptr<ModemAgent> modem;
    ModemAgent::Apn apn; ///< without a name where it is to be found
    std::optional<http::Url> xcapRoot;
    std::string xui;
    std::chrono::seconds timeout{20};
    simservs::Policy edit;
    write::WritePolicy write;
};

} // namespace xcapclient
