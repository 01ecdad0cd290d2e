#include "base/date_time.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapclient {
namespace {

constexpr std::chrono::hours widestOffset{14};

/// Whether `value` has a digit wherever `shape` has a 9, and equals it elsewhere.
bool hasShape(std::string_view value, std::string_view shape) {
    return std::ranges::equal(value, shape, [](char c, char s) { return s == '9' ? c >= '0' && c <= '9' : c == s; });
}

unsigned numberAt(std::string_view value, std::size_t at, std::size_t size = 2) {
    return text::parseUnsigned(value.substr(at, size)).value_or(0);
}

std::chrono::year_month_day dateAt(std::string_view value) {
    return std::chrono::year(static_cast<int>(numberAt(value, 0, 4))) / std::chrono::month(numberAt(value, 5)) /
           std::chrono::day(numberAt(value, 8));
}

/// "Z", "+01", "+0100", "+01:00", "GMT", "GMT+0100", and Go's "+0100 CET" and "-0300 -03".
std::optional<std::chrono::minutes> parseZone(std::string_view zone) {
    if (zone.empty() || zone == "z" || zone == "ut" || zone == "utc" || zone == "gmt") {
        return std::chrono::minutes(0);
    }
    zone.remove_prefix(zone.starts_with("utc") || zone.starts_with("gmt") ? 3 : 0);
    const auto name = zone.substr(std::min(zone.find(' '), zone.size() - 1) + 1);
    zone = zone.substr(0, zone.find(' '));
    const bool isName =
        name.size() > 2 && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz") == std::string_view::npos;
    if ((!zone.starts_with('+') && !zone.starts_with('-')) || (!isName && !zone.starts_with(name))) {
        return std::nullopt;
    }
    const auto digits = zone.substr(1);
    const auto minutes = digits.size() > 2 ? numberAt(digits, digits.size() - 2) : 0;
    if (!(hasShape(digits, "99:99") || hasShape(digits, "9999") || hasShape(digits, "99")) ||
        numberAt(digits, 0) > 23 || minutes > 59) {
        return std::nullopt;
    }
    const std::chrono::minutes offset(numberAt(digits, 0) * 60 + minutes);
    return zone[0] == '-' ? -offset : offset;
}

/// Less what only comments on the offset: "[Europe/Berlin]" (RFC 9557), "(CET)", and Go's monotonic clock.
std::string_view withoutRemark(std::string_view value) {
    const auto start = value.ends_with(']') ? value.find('[') : value.find(value.ends_with(')') ? " (" : " m=");
    return value.substr(0, start);
}

/// Respells "fri, 15 jan 2027 08:00:00 +0100", in any order, with the date in digits. Empty where that fails.
std::string withDateInDigits(std::string_view value) {
    constexpr std::array months{"jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"};
    constexpr std::array weekdays{"sun", "mon", "tue", "wed", "thu", "fri", "sat"};
    std::string year;
    std::string month;
    std::string day;
    std::string clock;
    std::string zone;
    std::optional<std::chrono::weekday> weekday;
    for (const auto word : text::split(value, ' ')) {
        const auto bare = word.substr(0, word.size() - (word.ends_with(',') ? 1 : 0));
        if (const auto* const name = std::ranges::find(months, bare); name != months.end()) {
            month += fmt::format("{:02}", name - months.begin() + 1);
        } else if (const auto* const found = std::ranges::find(weekdays, bare); found != weekdays.end()) {
            weekday = std::chrono::weekday(static_cast<unsigned>(found - weekdays.begin()));
        } else if (text::isDigits(bare)) {
            (bare.size() > 2 ? year : day) += fmt::format("{:0>2}", bare);
        } else if (hasShape(bare, "99:99") || hasShape(bare, "99:99:99")) {
            clock += bare;
        } else if (!bare.empty()) {
            zone += fmt::format(" {}", bare);
        }
    }
    const auto date = fmt::format("{}-{}-{}", year, month, day);
    const bool valid = hasShape(date, "9999-99-99") && dateAt(date).ok() &&
                       (!weekday || *weekday == std::chrono::weekday(dateAt(date)));
    return valid ? fmt::format("{} {}{}", date, clock, zone) : "";
}

} // namespace

Time currentTime() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::optional<DateTime> DateTime::parse(std::string_view value) {
    using namespace std::chrono;
    constexpr std::string_view shape = "9999-99-99t99:99";
    const auto bare = text::lower(withoutRemark(value));
    const auto spelt = hasShape(bare.substr(0, 5), "9999-") ? bare : withDateInDigits(bare);
    const auto start = std::string_view(spelt).substr(0, shape.size());
    const bool spaced = hasShape(start, "9999-99-99 99:99");
    if (!spaced && !hasShape(start, shape)) {
        return std::nullopt;
    }
    auto zone = std::string_view(spelt).substr(shape.size());
    const bool hasSeconds = hasShape(zone.substr(0, 3), ":99");
    const seconds second(hasSeconds ? numberAt(zone, 1) : 0);
    zone.remove_prefix(hasSeconds ? 3 : 0);
    const bool hasPoint = hasSeconds && (zone.starts_with('.') || zone.starts_with(','));
    const auto fraction = zone.substr(0, hasPoint ? zone.find_first_not_of("0123456789", 1) : 0);
    zone.remove_prefix(fraction.size());
    // "09:00-11:00" is rather a range, unless it is ISO 8601 with its T.
    const bool range = !hasSeconds && ((spaced && zone.starts_with('-')) ||
                                       (zone.starts_with(" -") && !hasShape(zone.substr(0, 6), " -9999")));
    zone = text::trim(zone);
    if (range || (zone.empty() && bare.size() < value.size())) {
        return std::nullopt;
    }
    const auto offset = parseZone(zone);
    const auto date = dateAt(spelt);
    const hours hour(numberAt(spelt, 11));
    const minutes minute(numberAt(spelt, 14));
    if (!offset || !date.ok() || (hour > 23h && hour + minute + second != 24h) || minute > 59min || second > 60s) {
        return std::nullopt;
    }
    return DateTime{sys_days(date) + hour + minute + second - *offset,
                    fraction.find_first_not_of(".,0") != std::string_view::npos, !zone.empty()};
}

Time DateTime::earliest() const {
    return time + std::chrono::seconds(hasFraction ? 1 : 0) - widestOffset * (hasZone ? 0 : 1);
}

Time DateTime::latest() const {
    return earliest() + widestOffset * (hasZone ? 0 : 2);
}

std::string formatTime(Time time) {
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date(day);
    const std::chrono::hh_mm_ss clock(time - day);
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), clock.hours().count(),
                       clock.minutes().count(), clock.seconds().count());
}

} // namespace xcapclient
