#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace xcapclient {

using Time = std::chrono::sys_seconds;

/// By this machine's clock.
Time currentTime();

/// An xs:dateTime, or a time as common libraries print it: in ISO 8601, or with English names as in RFC 5322 3.3.
struct DateTime {
    Time time; ///< without its fraction, and as UTC where it has no zone
    bool hasFraction = false;
    bool hasZone = true;

    static std::optional<DateTime> parse(std::string_view value);

    /// The first whole second at which it may have come, and the first at which it surely has. Without a zone, it may
    /// be in any (XML Schema part 2, 3.2.7.4).
    [[nodiscard]] Time earliest() const;
    [[nodiscard]] Time latest() const;
};

/// RFC 3339, in UTC: "2027-01-15T07:00:00Z".
std::string formatTime(Time time);

} // namespace xcapclient
