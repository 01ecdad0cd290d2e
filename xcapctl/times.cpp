#include "times.hpp"

#include "failure.hpp"
#include "input/time_spelling.hpp"

#include <ctime>
#include <filesystem>
#include <fmt/format.h>
#include <fstream>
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

/// The value of TZ if it names no zone, which the C library takes for UTC without a word.
std::optional<std::string> unknownZone() {
    auto zone = os::environment("TZ");
    zone.erase(0, zone.starts_with(':') ? 1 : 0);
    if (zone.empty() || zone == "UTC" || zone == "GMT" || zone == "Etc/UTC") {
        return std::nullopt;
    }
    const auto folder = os::environment("TZDIR");
    std::string magic(4, ' ');
    std::ifstream(std::filesystem::path(folder.empty() ? "/usr/share/zoneinfo" : folder) / zone)
        .read(magic.data(), std::ssize(magic));
    return magic == "TZif" || isZoneRule(zone) ? std::nullopt : std::optional(zone);
}

ZoneState zoneAt(Instant instant) {
    if (const auto zone = unknownZone()) {
        throwUsage(fmt::format(R"(needs your time zone, but TZ is "{}", which this system does not know; set it like )"
                               R"(TZ=Europe/Berlin, or give an offset, like "2027-01-15T07:30:00+01:00")",
                               text::excerpt(*zone)));
    }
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
    if (spelling.mayBeRange && spelling.offset && zoneAt(wall - *spelling.offset).offset != *spelling.offset) {
        refuseRange();
    }
    auto times = timesShowing(wall, spelling);
    if (times.empty()) {
        const auto leap = zoneAt(wall + days(1)).offset - zoneAt(wall - days(1)).offset;
        throwUsage(fmt::format("does not exist in your time zone: the clocks go forward, and skip {}; take another "
                               "time, such as \"{}\"",
                               wallText(wall), wallText(wall + leap)));
    }
    // An abbreviation names several zones (CST, IST), so only the user's own is understood.
    std::erase_if(times, [&spelling](const Time& time) {
        return !spelling.zone.empty() && !text::equalsIgnoringCase(zoneAt(time.instant).abbreviation, spelling.zone);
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

Instant wallAt(Instant instant, const TimeSpelling& spelling) {
    return instant + (spelling.offset ? *spelling.offset : zoneAt(instant).offset);
}

/// The day and time of day that a spelling with a clock stands for.
Instant wallOf(const TimeSpelling& spelling, Instant now, Instant after) {
    if (!spelling.recurs()) {
        return (spelling.date ? *spelling.date : floor<days>(wallAt(now, spelling)) + *spelling.daysAhead) +
               *spelling.clock;
    }
    for (auto day = floor<days>(wallAt(after, spelling));; day += days(1)) {
        const auto wall = day + *spelling.clock;
        const auto times = timesShowing(wall, spelling);
        const bool ahead = times.empty() ? wall > wallAt(after, spelling) : times.back().instant > after;
        if (ahead && (!spelling.weekday || *spelling.weekday == std::chrono::weekday(day))) {
            return wall;
        }
    }
}

Time timeOf(const TimeSpelling& spelling, Instant now, Instant after) {
    if (spelling.delay) {
        const auto instant = now + *spelling.delay;
        return {instant, unknownZone() ? std::chrono::seconds(0) : zoneAt(instant).offset};
    }
    return onlyTimeShowing(wallOf(spelling, now, after), spelling);
}

/// The instant after which a recurring start is looked for: before its last turn, if that period is still under way.
Instant searchFrom(const TimeSpelling& start, const TimeSpelling& end, Instant now) {
    if (!start.recurs() || end.delay) {
        return now;
    }
    // A time that is skipped or repeated is refused only once it is chosen.
    const auto roughly = [](Instant wall, const TimeSpelling& spelling) {
        const auto times = timesShowing(wall, spelling);
        return times.empty() ? wall - zoneAt(wall - days(1)).offset : times.back().instant;
    };
    const auto next = wallOf(start, now, now);
    const auto last = next - days(start.weekday ? 7 : 1);
    const auto ends = roughly(wallOf(end, now, roughly(last, start)), end);
    // Before an end with a date, yesterday's start is more likely a mistake.
    const bool meant = end.recurs() || floor<days>(last) == floor<days>(wallAt(now, start));
    return meant && now < ends && ends < roughly(next, start) ? roughly(last, start) - std::chrono::hours(12) : now;
}

/// Puts the flag and its value before the message of a failure.
auto naming(std::string_view flag, std::string_view typed, const auto& work) {
    try {
        return work();
    } catch (const Failure& failure) {
        throw Failure(failure.name(), fmt::format("--{} \"{}\" {}", flag, text::excerpt(typed), failure.what()));
    }
}

std::string shownTime(std::string_view rfc3339) {
    try {
        if (const auto spelling = TimeSpelling::read(rfc3339); spelling.date && spelling.offset) {
            const auto instant = *spelling.date + *spelling.clock - *spelling.offset;
            const auto zone = zoneAt(instant);
            return fmt::format("{} {}", wallText(instant + zone.offset), zone.abbreviation);
        }
    } catch (const Failure&) { // it stays as it is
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
    return naming(flag, typed, [&] { return timeOf(TimeSpelling::read(typed), now, after); });
}

void resolveTimes(Options& options, Instant now) {
    const auto typed = [&options](const char* flag) -> auto& { return std::get<std::string>(options.at(flag)); };
    const auto spelt = [&typed](const char* flag) {
        return naming(flag, typed(flag), [&] { return TimeSpelling::read(typed(flag)); });
    };
    auto after = now;
    if (options.contains("start") && options.contains("end")) {
        const auto start = spelt("start");
        const auto end = spelt("end");
        after = naming("start", typed("start"), [&] { return searchFrom(start, end, now); });
    }
    bool follows = false;
    for (const auto* flag : {"start", "end", "at"}) {
        if (options.contains(flag)) {
            if (const auto spelling = spelt(flag); !spelling.date && !(follows && spelling.recurs())) {
                options["now"] = Time{now, {}}.rfc3339();
            }
            const auto time = readTime(flag, typed(flag), now, after);
            typed(flag) = time.rfc3339();
            after = time.instant;
            follows = true;
        }
    }
}

std::string withLocalTimes(std::string_view sentence) {
    constexpr std::size_t dateLength = 10;
    Strings words;
    for (const auto word : text::split(sentence, ' ')) {
        const auto bare = word.substr(0, word.find_last_not_of(",;.)") + 1);
        const bool timeLike = bare.find('T') == dateLength && text::isDigits(bare.substr(0, 4));
        words.push_back(timeLike ? shownTime(bare).append(word.substr(bare.size())) : std::string(word));
    }
    return text::join(words, " ");
}

} // namespace xcapctl
