#pragma once

#include "base/date_time.hpp"
#include "xml/xml.hpp"

#include <optional>
#include <string>
#include <vector>

/// The conditions of RFC 4745 7 that have content: when, and for whom.
namespace xcapclient::simservs {

/// In this order, "and" is the minimum and "or" the maximum.
enum class Truth { No, Maybe, Yes };

constexpr Truth truthOf(bool value) {
    return value ? Truth::Yes : Truth::No;
}

constexpr Truth negation(Truth truth) {
    return truth == Truth::Maybe ? truth : truthOf(truth == Truth::No);
}

/// The schema wants both ends of a period, so these stand for none. The last is still in the year 9999 in any zone.
inline constexpr Time noStart = std::chrono::sys_days(std::chrono::year(1) / 1 / 1);
inline constexpr Time noEnd = std::chrono::sys_days(std::chrono::year(9999) / 12 / 31);

/// What is written for noStart: before any call over IMS, and still a date that every server can hold.
inline constexpr Time longAgo = std::chrono::sys_days(std::chrono::year(2000) / 1 / 1);

/// RFC 3339 with an offset, as a user gave it. Throws InvalidArgs; `role` names it in the message.
std::optional<Time> parseGivenTime(const std::optional<std::string>& given, std::string_view role);

/// Throws InvalidArgs where times that were counted from the caller's clock would not be those that were meant.
void requireSameClocks(Time callers, Time servers);

/// It includes `from`, and not `until`.
struct Period {
    DateTime from{noStart};
    DateTime until{noEnd};
};

/// cp:validity, which holds in any of its periods (RFC 4745 7.3).
struct Validity {
    std::vector<Period> periods;

    /// No value where it holds anything but times. A `from` or `until` that is missing leaves that side open.
    static std::optional<Validity> read(const xml::Node& node);

    /// Maybe, where that depends on the zone of a time that names none.
    [[nodiscard]] Truth holdsAt(Time time) const;
    /// The one that includes `time`, with a time that names no zone taken as UTC. Null where there is none.
    [[nodiscard]] const Period* periodAt(Time time) const;
    [[nodiscard]] bool expired(Time now) const;
    /// The times at which both hold.
    [[nodiscard]] Validity within(const Validity& other) const;
    [[nodiscard]] bool includes(const Validity& other) const;

    /// The first start and the last end, in RFC 3339. No value for a side that is open.
    [[nodiscard]] std::optional<std::string> start() const;
    [[nodiscard]] std::optional<std::string> end() const;
    /// The same for every spelling of the same periods.
    [[nodiscard]] std::string text() const;
};

/// cp:identity, which holds for a party that any of its entries takes in (RFC 4745 7.1).
struct Identity {
    /// What a cp:one or a cp:except names.
    struct Party {
        std::optional<std::string> id;
        std::optional<std::string> domain;
    };
    struct Many {
        std::optional<std::string> domain; ///< without one, everybody
        std::vector<Party> except;
    };

    std::vector<Party> one;
    std::vector<Many> many;
    bool extended = false; ///< it holds an element that RFC 4745 does not define
    bool marked = false;   ///< it holds rule-deactivated, as in TS 34.229-5 8.18

    static Identity read(const xml::Node& node);

    /// The ids, where it is just a list, or everybody but a list.
    [[nodiscard]] std::optional<std::vector<std::string>> plainList() const;
    /// `party` is a URI, where it is known. `country` is as for isRespelling().
    [[nodiscard]] Truth holdsFor(const std::optional<std::string>& party, std::string_view country) const;
};

} // namespace xcapclient::simservs
