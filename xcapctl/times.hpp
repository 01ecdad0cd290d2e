#pragma once

#include "daemon/call.hpp"

#include <chrono>
#include <string>
#include <string_view>

/// Times as people write and read them, in the zone of the user. The daemon may run in another, and gets offsets.
namespace xcapctl {

using Instant = std::chrono::sys_seconds;

struct Time {
    Instant instant;
    std::chrono::seconds offset; ///< east of UTC

    [[nodiscard]] std::string rfc3339() const;
};

/// Reads the value of `--flag`. "+2h" counts from `now`; "07:30" and "Monday 07:30" are the next such after `after`.
/// Throws InvalidArgs, also for what could mean two times.
Time readTime(std::string_view flag, std::string_view typed, Instant now, Instant after);

/// Respells the options "start", "end" and "at" in RFC 3339. Adds "now" if one of them was counted from it, so that the
/// daemon can notice a wrong clock.
void resolveTimes(Options& options,
                  Instant now = std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now()));

/// Respells each word that is an RFC 3339 time like "2027-01-15 08:00 CET", which readTime takes back.
std::string withLocalTimes(std::string_view sentence);

} // namespace xcapctl
