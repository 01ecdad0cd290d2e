#include "simservs/conditions.hpp"
#include "targets.hpp"
#include "xcapctl/failure.hpp"
#include "xcapctl/times.hpp"

#include <cstdlib>

namespace xcapclient::fuzz {
namespace {

/// The day before summer time ends in the zone of `times`.
constexpr Time timeOfTyping = std::chrono::sys_days(std::chrono::year(2027) / 10 / 30) + std::chrono::hours(12);

std::optional<xcapctl::Time> readTyped(std::string_view typed) {
    try {
        return xcapctl::readTime("end", typed, timeOfTyping, timeOfTyping);
    } catch (const xcapctl::Failure& failure) {
        require(failure.name() == "InvalidArgs", "a time is refused as an argument");
        return std::nullopt;
    }
}

bool isWrittenWhole(Time time) {
    return time > simservs::noStart && time < simservs::noEnd;
}

} // namespace

/// The input is read as a user types a time, as a server stores one, and as a sentence that holds some.
bool times(std::string_view input) {
    ::setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3", 1);
    xcapctl::withLocalTimes(input);
    accepts({ErrorCode::InvalidArgs}, [input] { simservs::parseGivenTime(std::string(input), "end"); });
    const auto stored = DateTime::parse(input);
    const auto typed = readTyped(input);
    require(!stored || !stored->hasZone || !typed || stored->time == typed->instant, "both read the same time");
    if (typed && isWrittenWhole(typed->instant)) {
        require(simservs::parseGivenTime(typed->rfc3339(), "end") == typed->instant, "the daemon gets what was typed");
        const auto again = readTyped(xcapctl::withLocalTimes(formatTime(typed->instant)));
        require(again && again->instant == typed->instant, "a time that is shown can be typed again");
    }
    return typed.has_value();
}

} // namespace xcapclient::fuzz
