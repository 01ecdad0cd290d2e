#include "times.hpp"

#include "failure.hpp"
#include "input/time_spelling.hpp"
#include "text/text.hpp"

#include <ctime>
#include <fmt/core.h>
#include <utility>
#include <vector>

namespace xcapctl {
namespace {

using std::chrono::days;
using std::chrono::floor;

/// The user's zone at one instant.
struct ZoneState {
    std::chrono::seconds offset;
    std::string abbreviation;
};

ZoneState zoneAt(Instant instant) {
    const auto count = instant.time_since_epoch().count();
    const auto time = static_cast<std::time_t>(count);
    std::tm local{};
    tzset();
    if (!std::in_range<std::time_t>(count) || localtime_r(&time, &local) == nullptr) {
        throwUsage("is beyond this system's calendar; give it with an offset, like \"2040-01-15T07:30:00+01:00\"");
    }
    return {std::chrono::seconds(local.tm_gmtoff), local.tm_zone};
}

std::string offsetText(std::chrono::seconds offset) {
    return (offset.count() < 0 ? '-' : '+') + clockText(floor<std::chrono::minutes>(std::chrono::abs(offset)));
}

std::string wallText(Instant wall) {
    return fmt::format("{} {}", isoDate(floor<days>(wall)), clockText(wall - floor<days>(wall)));
}

/// When the clocks show `wall`, in order: never where summer time begins, and twice where it ends.
std::vector<Time> timesShowing(Instant wall, const TimeSpelling& spelling) {
    if (spelling.offset) {
        return {{wall - *spelling.offset, *spelling.offset}};
    }
    std::vector<Time> times;
    for (const auto near : {wall - days(1), wall + days(1)}) {
        const auto offset = zoneAt(near).offset;
        if (zoneAt(wall - offset).offset == offset && (times.empty() || times.front().offset != offset)) {
            times.push_back({wall - offset, offset});
        }
    }
    return times;
}

Time onlyTimeShowing(Instant wall, const TimeSpelling& spelling) {
    auto times = timesShowing(wall, spelling);
    if (times.empty()) {
        const auto leap = zoneAt(wall + days(1)).offset - zoneAt(wall - days(1)).offset;
        throwUsage(fmt::format("does not exist in your time zone: the clocks go forward, and skip {}; take another "
                               "time, such as \"{}\"",
                               wallText(wall), wallText(wall + leap)));
    }
    // An abbreviation names several zones (CST, IST), so only the user's own is understood.
    std::erase_if(times, [&spelling](const Time& time) {
        return !spelling.zone.empty() &&
               !xcapclient::text::equalsIgnoringCase(zoneAt(time.instant).abbreviation, spelling.zone);
    });
    if (times.empty()) {
        throwUsage(fmt::format("names a zone that is not yours on that day; give its offset, like \"{} +01:00\"",
                               wallText(wall)));
    }
    if (times.size() > 1) {
        throwUsage(fmt::format("comes twice in your time zone, since the clocks go back; write \"{0} {1}\" for the "
                               "first, or \"{0} {2}\" for the second",
                               wallText(wall), offsetText(times[0].offset), offsetText(times[1].offset)));
    }
    return times.front();
}

Time timeOf(const TimeSpelling& spelling, Instant now, Instant after) {
    if (spelling.delay) {
        return {now + *spelling.delay, zoneAt(now + *spelling.delay).offset};
    }
    if (spelling.date) {
        return onlyTimeShowing(*spelling.date + *spelling.clock, spelling);
    }
    const auto wallAt = [&spelling](Instant instant) {
        return instant + (spelling.offset ? *spelling.offset : zoneAt(instant).offset);
    };
    if (spelling.daysAhead) {
        return onlyTimeShowing(floor<days>(wallAt(now)) + *spelling.daysAhead + *spelling.clock, spelling);
    }
    for (auto day = floor<days>(wallAt(after));; day += days(1)) {
        const auto wall = day + *spelling.clock;
        const auto times = timesShowing(wall, spelling);
        const bool ahead = times.empty() ? wall > wallAt(after) : times.back().instant > after;
        if (ahead && (!spelling.weekday || *spelling.weekday == std::chrono::weekday(day))) {
            return onlyTimeShowing(wall, spelling);
        }
    }
}

std::string shownTime(std::string_view rfc3339) {
    try {
        if (const auto spelling = TimeSpelling::read(rfc3339); spelling.date && spelling.offset) {
            const auto instant = *spelling.date + *spelling.clock - *spelling.offset;
            const auto zone = zoneAt(instant);
            return fmt::format("{} {}", wallText(instant + zone.offset), zone.abbreviation);
        }
    } catch (const Failure&) {
        return std::string(rfc3339);
    }
    return std::string(rfc3339);
}

} // namespace

std::string Time::rfc3339() const {
    const auto whole = std::chrono::duration_cast<std::chrono::minutes>(offset);
    const auto wall = instant + whole;
    const auto clock = wall - floor<days>(wall);
    return fmt::format("{}T{}:{:02}{}", isoDate(floor<days>(wall)), clockText(floor<std::chrono::minutes>(clock)),
                       clock.count() % 60, whole.count() == 0 ? "Z" : offsetText(whole));
}

Time readTime(std::string_view flag, std::string_view typed, Instant now, Instant after) {
    try {
        return timeOf(TimeSpelling::read(typed), now, after);
    } catch (const Failure& failure) {
        throw Failure(failure.name(),
                      fmt::format("--{} \"{}\" {}", flag, xcapclient::text::excerpt(typed), failure.what()));
    }
}

std::string withLocalTimes(std::string_view sentence) {
    constexpr std::size_t dateLength = 10;
    std::vector<std::string> words;
    for (const auto word : xcapclient::text::split(sentence, ' ')) {
        const auto bare = word.substr(0, word.find_last_not_of(",;.)") + 1);
        const bool timeLike = bare.find('T') == dateLength && xcapclient::text::isDigits(bare.substr(0, 4));
        words.push_back(timeLike ? shownTime(bare).append(word.substr(bare.size())) : std::string(word));
    }
    return xcapclient::text::join(words, " ");
}

Instant presentInstant() {
    return floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

} // namespace xcapctl
