#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace xcapctl {

/// What a typed time says, before a zone and the present give it a meaning. It has `delay` or `clock`.
struct TimeSpelling {
    std::optional<std::chrono::seconds> delay; ///< "+2h", "now"
    std::optional<std::chrono::sys_days> date;
    std::optional<std::chrono::days> daysAhead; ///< "today", "tomorrow"
    std::optional<std::chrono::weekday> weekday;
    std::optional<std::chrono::seconds> clock; ///< since midnight
    std::optional<std::chrono::seconds> offset;
    std::string zone; ///< an abbreviation, in lower case

    /// Throws InvalidArgs, whose message goes on from the quoted text.
    static TimeSpelling read(std::string_view typed);
};

/// "2027-01-15"
std::string isoDate(std::chrono::year_month_day date);
/// "08:00", or "08:00:30" where there are seconds.
std::string clockText(std::chrono::seconds sinceMidnight);

} // namespace xcapctl
