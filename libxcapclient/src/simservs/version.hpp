#pragma once

#include "simservs/request.hpp"
#include "simservs/view.hpp"

/// Versions of a service's settings, with which a caller makes sure that it overwrites nothing that it has not seen.
namespace xcapclient::simservs {

/// It changes with the subscriber and with what the subject is set to, and not with time or spelling.
std::string versionOf(const View& view, const Subject& subject);
std::string versionOf(const View& view, const Section& section, const Rule& rule);

/// Throws Conflict where there is a `version`, and the subject has another.
void requireVersion(const View& view, const Subject& subject, const std::optional<std::string>& version);

} // namespace xcapclient::simservs
