#pragma once

#include "auth/session.hpp"
#include "sim/sim.hpp"
#include "simservs/edit.hpp"
#include "write/policy.hpp"

#include <chrono>
#include <map>
#include <set>
#include <xcapclient/agent.hpp>

namespace xcapclient {
namespace report {
class Journal;
}

/// What Settings holds, sorted by the layer that reads it.
struct Configuration {
    sim::Config sim;
    auth::Config auth;
    std::shared_ptr<BearerAgent> bearer;
    std::shared_ptr<ModemAgent> modem;
    ModemAgent::Apn apn; ///< without a name where it is to be found
    std::optional<http::Url> xcapRoot;
    bool search = true;        ///< for the servers that `xcap-root` and `bsf` leave open
    bool defaultRoute = false; ///< it is tried after a modem's bearers
    bool pauseData = false;
    bool stopAfter403 = false;
    std::string xui;
    std::string voicemail; ///< empty: as the card says
    std::chrono::seconds timeout{20};
    simservs::Policy edit;
    write::WritePolicy write;

    /// By prefix, then by key. A prefix sorts before the longer ones that start with it.
    std::map<std::string, std::map<std::string_view, Secret>> cardKeys;
    /// By prefix: the key `header`, which adds up.
    std::map<std::string, std::vector<http::Header>> cardHeaders;
    /// What set() has decided, and no key for a card changes.
    std::set<std::string_view> ownKeys;
    /// Every key in force that is not the default, as it was given.
    std::map<std::string_view, Secret> given;
    std::shared_ptr<report::Journal> journal;
};

/// With the keys for that card applied. Throws InvalidArgs where one names a file that has gone since.
Configuration withCardKeys(const Configuration& line, std::string_view imsi);

/// Throws InvalidArgs where a key asks for what the line's card or modem cannot give.
void requireMeans(const Configuration& configuration);

} // namespace xcapclient
