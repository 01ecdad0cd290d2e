#pragma once

#include <cstdint>
#include <set>
#include <string>

namespace modemd {

/// Those of the modem's 3GPP profiles whose type includes Ut. None where the modem does not tell.
std::set<std::int64_t> qmiProfilesForUt(const std::string& port, const std::set<std::int64_t>& ids);

} // namespace modemd
