#include "base/date_time.hpp"

#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>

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

std::optional<std::chrono::minutes> parseZone(std::string_view zone) {
    if (zone.empty() || zone == "Z") {
        return std::chrono::minutes(0);
    }
    const auto digits = zone.substr(1);
    if ((zone[0] != '+' && zone[0] != '-') || !(hasShape(digits, "99:99") || hasShape(digits, "9999"))) {
        return std::nullopt;
    }
    if (numberAt(digits, 0) > 23 || numberAt(digits, digits.size() - 2) > 59) {
        return std::nullopt;
    }
    const std::chrono::minutes offset(numberAt(digits, 0) * 60 + numberAt(digits, digits.size() - 2));
    return zone[0] == '-' ? -offset : offset;
}

} // namespace

Time currentTime() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::optional<DateTime> DateTime::parse(std::string_view value) {
    using namespace std::chrono;
    constexpr std::string_view shape = "9999-99-99T99:99:99";
    if (!hasShape(value.substr(0, shape.size()), shape)) {
        return std::nullopt;
    }
    auto zone = value.substr(shape.size());
    const auto fraction = zone.substr(0, zone.starts_with('.') ? zone.find_first_not_of("0123456789", 1) : 0);
    zone.remove_prefix(fraction.size());
    const auto offset = parseZone(zone);
    const auto date =
        year(static_cast<int>(numberAt(value, 0, 4))) / month(numberAt(value, 5)) / day(numberAt(value, 8));
    const hours hour(numberAt(value, 11));
    const minutes minute(numberAt(value, 14));
    const seconds second(numberAt(value, 17));
    if (!offset || !date.ok() || (hour > 23h && hour + minute + second != 24h) || minute > 59min || second > 60s) {
        return std::nullopt;
    }
    return DateTime{sys_days(date) + hour + minute + second - *offset,
                    fraction.find_first_not_of(".0") != std::string_view::npos, !zone.empty()};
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
