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
    std::string zone;        ///< an abbreviation, in lower case
    bool mayBeRange = false; ///< "09:00 -11:00", whose offset counts only if it is the user's own

    /// "07:30" comes each day, and "Monday 07:30" each week.
    [[nodiscard]] bool recurs() const { return !delay && !date && !daysAhead; }

    /// Throws InvalidArgs, whose message goes on from the quoted text.
    static TimeSpelling read(std::string_view typed);
};

[[noreturn]] void refuseRange();

/// Whether a value of TZ spells out a zone's rules (POSIX.1, 8.3), like "CET-1CEST,M3.5.0,M10.5.0/3".
bool isZoneRule(std::string_view value);

/// "2027-01-15"
std::string isoDate(std::chrono::year_month_day date);
/// "08:00", or "08:00:30" where there are seconds.
std::string clockText(std::chrono::seconds sinceMidnight);

} // namespace xcapctl
