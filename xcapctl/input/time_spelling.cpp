#include "input/time_spelling.hpp"

#include "failure.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <regex.h>
#include <span>
#include <unictype.h>
#include <vector>

namespace xcapctl {
namespace {

constexpr std::size_t longestTime = 200;
constexpr std::array<std::string_view, 12> monthNames{"january",   "february", "march",    "april",
                                                      "may",       "june",     "july",     "august",
                                                      "september", "october",  "november", "december"};
constexpr std::array<std::string_view, 7> weekdayNames{"sunday",   "monday", "tuesday", "wednesday",
                                                       "thursday", "friday", "saturday"};

[[noreturn]] void refuseSpelling() {
    throwUsage(R"(is not a time; write it like "2027-01-15 07:30", "07:30", "+2h" or "2027-01-15T07:30:00+01:00")");
}

/// Calendars and web pages bring other scripts' digits, typographic spaces, dashes and quotes, and invisible marks.
std::string plainTime(std::string_view typed) {
    std::string plain;
    while (!typed.empty()) {
        const auto character = text::takeCodePoint(typed).value_or(U'?');
        if (const int digit = uc_decimal_value(character); digit >= 0) {
            plain += static_cast<char>('0' + digit);
        } else if (uc_is_property_white_space(character) || uc_is_property_quotation_mark(character)) {
            plain += ' ';
        } else if (uc_is_property_dash(character)) {
            plain += '-';
        } else if (!uc_is_property_default_ignorable_code_point(character)) {
            plain += character < 0x80 ? static_cast<char>(character) : '?';
        }
    }
    return std::string(text::trim(plain));
}

/// Takes the parts of a time out of its text, in whatever order they stand.
class TimeText {
public:
    using Groups = Strings;

    explicit TimeText(std::string text) : rest_(std::move(text)) {}

    /// Cuts out the first match of an extended regular expression. Returns its groups from 1 on, or none.
    Groups take(const char* pattern) {
        regex_t expression{};
        if (regcomp(&expression, pattern, REG_EXTENDED) != 0) {
            throw Failure("Failed", "cannot be read: out of memory");
        }
        std::vector<regmatch_t> matches(expression.re_nsub + 1);
        const bool found = regexec(&expression, rest_.c_str(), matches.size(), matches.data(), 0) == 0;
        regfree(&expression);
        Groups groups;
        if (found) {
            for (const auto& [begin, end] : matches) {
                groups.emplace_back(rest_.begin() + std::max(begin, 0), rest_.begin() + std::max(end, 0));
            }
            rest_.replace(rest_.begin() + matches[0].rm_so, rest_.begin() + matches[0].rm_eo, " ");
        }
        return groups;
    }

    /// Cuts out one of the names, or its first three letters or more. Returns its index.
    std::optional<unsigned> takeName(std::span<const std::string_view> names) {
        for (unsigned index = 0; index < names.size(); ++index) {
            auto trial = *this;
            const auto word = trial.take(fmt::format(R"(\<({}[a-z]*)\>\.?)", names[index].substr(0, 3)).c_str());
            if (!word.empty() && names[index].starts_with(word[1])) {
                *this = trial;
                return index;
            }
        }
        return std::nullopt;
    }

    void expectEnd() const {
        if (rest_.find_first_not_of(" ,") != std::string::npos) {
            refuseSpelling();
        }
    }

private:
    std::string rest_;
};

unsigned numberOf(const std::string& digits) {
    return text::parseUnsigned(digits).value_or(0);
}

/// "+1h30m", "+2 days". A capital M is a month to systemd and a minute to others, so it is no unit.
std::chrono::seconds delayIn(std::string text) {
    constexpr std::array<std::pair<const char*, int>, 5> units{{{"w|weeks?", 7 * 86400},
                                                                {"d|days?", 86400},
                                                                {"h|hrs?|hours?", 3600},
                                                                {"m|mins?|minutes?", 60},
                                                                {"s|secs?|seconds?", 1}}};
    if (!TimeText(text).take("M([^Ii]|$)").empty()) {
        throwUsage(R"(could mean minutes or months; write "min", or give a date)");
    }
    TimeText parts(text::lower(text.erase(0, 1)));
    std::optional<std::chrono::seconds> delay;
    for (const auto& [unit, length] : units) {
        if (const auto part = parts.take(fmt::format("^ *([0-9]{{1,6}}) *({})", unit).c_str()); !part.empty()) {
            delay = delay.value_or(std::chrono::seconds(0)) + std::chrono::seconds(numberOf(part[1])) * length;
        }
    }
    parts.expectEnd();
    if (!delay) {
        refuseSpelling();
    }
    return *delay;
}

std::chrono::seconds clockOf(unsigned hour, unsigned minute, unsigned second, const std::string& half) {
    // 24:00 ends a day (ISO 8601), and second 60 is a leap second (RFC 3339 5.7).
    const bool hourFits = half.empty() ? hour < 24 || (hour == 24 && minute + second == 0) : hour >= 1 && hour <= 12;
    if (!hourFits || minute > 59 || second > 60) {
        throwUsage("has a time of day that no clock shows");
    }
    hour = half.empty() ? hour : hour % 12 + (half == "p" ? 12 : 0);
    return std::chrono::seconds((hour * 60 + minute) * 60 + second);
}

/// From a sign, hours, and minutes that may be empty.
std::chrono::minutes offsetOf(const std::string& sign, const std::string& hours, const std::string& minutes) {
    const std::chrono::minutes offset(numberOf(hours) * 60 + numberOf(minutes));
    if (offset > std::chrono::hours(14) || numberOf(minutes) > 59) {
        throwUsage("has an offset that no zone has");
    }
    return sign == "-" ? -offset : offset;
}

/// A dash after a time of day starts an offset or the end of a range. It is an offset in the forms that programs print.
void checkForRange(std::string_view typed, const TimeText& text, TimeSpelling& spelling) {
    constexpr std::chrono::hours longestRange{16}; // from closing time to the next morning
    const auto has = [&text](const char* pattern) { return !TimeText(text).take(pattern).empty(); };
    const auto dash = TimeText(text).take(
        R"((^|[t_ ,])([0-9]{1,2}):([0-9]{2})(:[0-9.,]+)?( *[ap]\.?m\.?)?( *)-([0-9]{1,2})(:?)([0-9]{2})?\>)");
    if (dash.empty()) {
        return;
    }
    const bool longDash =
        typed.find("\u2013") != std::string_view::npos || typed.find("\u2014") != std::string_view::npos;
    const bool iso = has("-[0-9]{2}(t[0-9]{2}:[0-9]{2}|[ _][0-9]{2}:[0-9]{2}:[0-9]{2})[0-9:.,]*-");
    if (longDash || dash[7].size() < 2 || (dash[6].empty() && !iso)) {
        refuseRange();
    }
    if (!iso && dash[4].empty() && (!dash[8].empty() || dash[9].empty())) {
        const std::chrono::minutes end(numberOf(dash[7]) * 60 + numberOf(dash[9]));
        const std::chrono::minutes start(numberOf(dash[2]) * 60 + numberOf(dash[3]));
        spelling.mayBeRange =
            !dash[5].empty() || (end - start + std::chrono::days(2)) % std::chrono::days(1) <= longestRange;
    }
}

void takeClock(TimeText& text, TimeSpelling& spelling) {
    if (const auto clock =
            text.take(R"((^|[t_ ,])([0-9]{1,2}):([0-9]{2})(:([0-9]{2})([.,][0-9]+)?)?( *([ap])\.?m\>\.?)?)"
                      R"(( *(utc|gmt)?([-+])([0-9]{1,2})(:?([0-9]{2}))?\>)?)");
        !clock.empty()) {
        spelling.clock = clockOf(numberOf(clock[2]), numberOf(clock[3]), numberOf(clock[5]), clock[8]);
        if (!clock[11].empty()) {
            spelling.offset = offsetOf(clock[11], clock[12], clock[14]);
            // Go adds the zone's abbreviation, which may be its offset again.
            text.take(fmt::format(" [{}]{}({})? *$", clock[11], clock[12], numberOf(clock[14]) > 0 ? clock[14] : "00")
                          .c_str());
        } else if (!clock[5].empty()) {
            // Qt and git put the year between the time and its offset.
            if (const auto last = text.take(R"( (utc|gmt)?([-+])([0-9]{2}):?([0-9]{2}) *$)"); !last.empty()) {
                spelling.offset = offsetOf(last[2], last[3], last[4]);
            }
        }
    } else if (const auto hour = text.take(R"((^| )([0-9]{1,2}) *([ap])\.?m\>\.?)"); !hour.empty()) {
        spelling.clock = clockOf(numberOf(hour[2]), 0, 0, hour[3]);
    }
}

std::chrono::year_month_day dateOf(const std::string& year, unsigned month, unsigned day) {
    return {std::chrono::year(static_cast<int>(numberOf(year))), std::chrono::month(month), std::chrono::day(day)};
}

/// With the year last, some countries put the day first and some the month.
std::chrono::year_month_day eitherOrder(const TimeText::Groups& date, const TimeSpelling& spelling) {
    const auto year = date[3].size() == 2 ? "20" + date[3] : date[3];
    const auto dayFirst = dateOf(year, numberOf(date[2]), numberOf(date[1]));
    const auto monthFirst = dateOf(year, numberOf(date[1]), numberOf(date[2]));
    if (year != date[3]) {
        throwUsage(R"(does not show which is the year, the month and the day; write it like "2027-01-15 07:30")");
    }
    if (dayFirst.ok() && monthFirst.ok() && dayFirst != monthFirst) {
        throwUsage(fmt::format(R"(is ambiguous, since day and month could be swapped; write "{0} {2}" or "{1} {2}")",
                               isoDate(dayFirst), isoDate(monthFirst),
                               spelling.clock ? clockText(*spelling.clock) : "HH:MM"));
    }
    return dayFirst.ok() ? dayFirst : monthFirst;
}

std::optional<std::chrono::year_month_day> takeDate(TimeText& text, const TimeSpelling& spelling) {
    if (const auto date = text.take(R"(\<([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})\>)"); !date.empty()) {
        return dateOf(date[1], numberOf(date[2]), numberOf(date[3]));
    }
    if (const auto date = text.take(R"(\<([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{2})\>)");
        !date.empty()) {
        return eitherOrder(date, spelling);
    }
    const auto month = text.takeName(monthNames);
    if (!month) {
        return std::nullopt;
    }
    const auto year = text.take(R"(\<([0-9]{4})\>)");
    const auto day = text.take(R"(\<([0-9]{1,2})(st|nd|rd|th)?\>\.?)");
    if (year.empty() || day.empty()) {
        refuseSpelling();
    }
    return dateOf(year[1], *month + 1, numberOf(day[1]));
}

void takeDay(TimeText& text, TimeSpelling& spelling) {
    if (const auto weekday = text.takeName(weekdayNames)) {
        spelling.weekday = std::chrono::weekday(*weekday);
    }
    if (const auto date = takeDate(text, spelling)) {
        if (!date->ok()) {
            throwUsage(R"(has a date that no calendar has; write year, month and day, like "2027-01-15")");
        }
        spelling.date = *date;
        if (spelling.weekday && *spelling.weekday != std::chrono::weekday(*spelling.date)) {
            throwUsage(fmt::format("names another day of the week than {} is", isoDate(*date)));
        }
    } else if (const auto word = text.take(R"(\<(today|tomorrow)\>)"); !word.empty()) {
        if (spelling.weekday) {
            refuseSpelling();
        }
        spelling.daysAhead = std::chrono::days(word[1] == "today" ? 0 : 1);
    }
}

void takeZone(TimeText& text, TimeSpelling& spelling) {
    const auto zone = text.take(R"(\<(z|utc|[a-z]{1,4}t|msk|wib|wita)\>)");
    if (zone.empty() || spelling.offset) {
        return;
    }
    if (zone[1] == "z" || zone[1] == "utc" || zone[1] == "gmt") {
        spelling.offset = std::chrono::seconds(0);
    } else {
        spelling.zone = zone[1];
    }
}

} // namespace

TimeSpelling TimeSpelling::read(std::string_view typed) {
    if (typed.size() > longestTime) {
        refuseSpelling();
    }
    const auto plain = plainTime(typed);
    TimeSpelling spelling;
    if (plain.starts_with('+') || text::equalsIgnoringCase(plain, "now")) {
        spelling.delay = plain.starts_with('+') ? delayIn(plain) : std::chrono::seconds(0);
        return spelling;
    }
    TimeText text(text::lower(plain));
    // What only comments on an offset: "[Europe/Berlin]" (RFC 9557), "(CET)", and Go's monotonic clock.
    const auto remark = text.take(R"(((\[[^]]+\])+|\(([^0-9]+|gmt[-+][0-9:]+)\)| m=[-+][0-9.]+)$)");
    checkForRange(typed, text, spelling);
    takeClock(text, spelling);
    takeDay(text, spelling);
    // An offset goes with a date. "next Monday" has two meanings.
    if ((spelling.offset && !spelling.date) || !text.take(R"(\<(next|last)\>)").empty()) {
        refuseSpelling();
    }
    text.take(R"(\<at\>)");
    if (spelling.clock) {
        takeZone(text, spelling);
    }
    text.expectEnd();
    if (!spelling.clock && (spelling.date || spelling.weekday || spelling.daysAhead)) {
        throwUsage(fmt::format("could mean the start or the end of that day; add a time, like \"{} 07:30\"",
                               spelling.date ? isoDate(*spelling.date) : plain));
    }
    if (!spelling.clock || (!remark.empty() && !spelling.offset)) {
        refuseSpelling();
    }
    return spelling;
}

void refuseRange() {
    throwUsage(R"(is not a time, but may be a range; give --start and --end one time each, or write an offset like )"
               R"("2027-01-15 07:30 UTC-05:00")");
}

bool isZoneRule(std::string_view value) {
    const auto pattern =
        fmt::format("^{0}{1}({0}({1})?(,{2},{2})?)?$", "([A-Za-z]{3,}|<[-+A-Za-z0-9]{3,}>)",
                    "[-+]?([01]?[0-9]|2[0-4])(:[0-5]?[0-9]){0,2}",
                    R"((J?[0-9]{1,3}|M(0?[1-9]|1[0-2])\.[1-5]\.[0-6])(/[-+]?[0-9]{1,3}(:[0-9]{1,2}){0,2})?)");
    return !TimeText(std::string(value)).take(pattern.c_str()).empty();
}

std::string isoDate(std::chrono::year_month_day date) {
    return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                       static_cast<unsigned>(date.day()));
}

std::string clockText(std::chrono::seconds sinceMidnight) {
    const auto count = sinceMidnight.count();
    const auto text = fmt::format("{:02}:{:02}", count / 3600, count / 60 % 60);
    return count % 60 == 0 ? text : fmt::format("{}:{:02}", text, count % 60);
}

} // namespace xcapctl
