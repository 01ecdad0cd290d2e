#include "simservs/conditions.hpp"

#include "simservs/errors.hpp"
#include "simservs/names.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

Truth hasCome(const DateTime& moment, Time time) {
    return time >= moment.latest() ? Truth::Yes : std::min(Truth::Maybe, truthOf(time >= moment.earliest()));
}

/// In order, and joined where they touch, so that two lists can be compared in one pass.
std::vector<Period> joined(std::vector<Period> periods) {
    std::ranges::sort(periods, {}, [](const Period& period) { return period.from.time; });
    std::vector<Period> result;
    for (const auto& period : periods) {
        if (result.empty() || result.back().until.time < period.from.time) {
            result.push_back(period);
        } else if (result.back().until.time < period.until.time) {
            result.back().until = period.until;
        }
    }
    return result;
}

std::optional<std::string> trimmedAttribute(const xml::Node& node, xml::Name name) {
    const auto value = node.attribute(name);
    return value ? std::optional<std::string>(text::trim(*value)) : std::nullopt;
}

/// The children of `holder` that are called `entry`.
std::vector<Identity::Party> readParties(const xml::Node& holder, xml::Name entry, Identity& identity) {
    std::vector<Identity::Party> parties;
    identity.extended = identity.extended || !holder.text().empty();
    for (const auto& child : holder.children) {
        if (child.is(entry)) {
            parties.push_back({trimmedAttribute(child, idAttribute), trimmedAttribute(child, domainAttribute)});
        } else if (child.is(markerName)) {
            identity.marked = true;
        } else if (child.isElement() && (!child.is(cp("many")) || holder.is(cp("many")))) {
            identity.extended = true;
        }
    }
    return parties;
}

Truth namesParty(const Identity::Party& entry, const std::optional<std::string>& party, std::string_view country) {
    if (!party) {
        return entry.id || entry.domain ? Truth::Maybe : Truth::No;
    }
    if (entry.id && isRespelling(*entry.id, *party, country)) {
        // Whether a local number is that international one depends on a dial plan.
        return dialledNumber(*entry.id) == dialledNumber(*party) ? Truth::Yes : Truth::Maybe;
    }
    const auto host = sipHost(*party);
    if (entry.domain && host.empty()) {
        return Truth::Maybe; // the network may know the number by a SIP URI too
    }
    return truthOf(entry.domain && text::equalsIgnoringCase(*entry.domain, host));
}

Truth anyNamesParty(const std::vector<Identity::Party>& entries, const std::optional<std::string>& party,
                    std::string_view country) {
    auto any = Truth::No;
    for (const auto& entry : entries) {
        any = std::max(any, namesParty(entry, party, country));
    }
    return any;
}

} // namespace

std::optional<Time> parseGivenTime(const std::optional<std::string>& given, std::string_view role) {
    if (!given) {
        return std::nullopt;
    }
    const auto parsed = DateTime::parse(text::trim(*given));
    if (!parsed || !parsed->hasZone || parsed->time < noStart) {
        throw invalidArgs("the {} \"{}\" {}; write it like 2027-01-15T08:00:00+01:00", role, text::excerpt(*given),
                          parsed && !parsed->hasZone ? "has no offset from UTC" : "is not a date and time");
    }
    return std::min(parsed->time, noEnd);
}

void requireSameClocks(Time callers, Time servers) {
    if (std::chrono::abs(callers - servers) > std::chrono::minutes(5)) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("this device's clock says {} and the network's says {}, so a time that is counted from "
                                "now would be wrong; set the clock, or give the date too",
                                formatTime(callers), formatTime(servers)),
                    Reason::WrongClock);
    }
}

std::optional<Validity> Validity::read(const xml::Node& node) {
    std::vector<Period> periods;
    bool awaitsEnd = false;
    for (const auto& child : node.children) {
        if (!child.isElement()) {
            continue;
        }
        const bool starts = child.is(cp("from"));
        const auto time = DateTime::parse(child.text());
        if (!time || (!starts && !child.is(cp("until")))) {
            return std::nullopt;
        }
        auto& period = starts || !awaitsEnd ? periods.emplace_back() : periods.back();
        (starts ? period.from : period.until) = starts && time->time == longAgo ? DateTime{noStart} : *time;
        awaitsEnd = starts;
    }
    // With two open sides, a pair may just as well stand the wrong way round.
    const bool inPairs =
        periods.size() == 1 || 2 * std::ssize(periods) == std::ranges::count_if(node.children, &xml::Node::isElement);
    return inPairs && !periods.empty() ? std::optional(Validity{joined(std::move(periods))}) : std::nullopt;
}

Truth Validity::holdsAt(Time time) const {
    auto any = Truth::No;
    for (const auto& [from, until] : periods) {
        any = std::max(any, std::min(hasCome(from, time), negation(hasCome(until, time))));
    }
    return any;
}

const Period* Validity::periodAt(Time time) const {
    const auto found =
        std::ranges::upper_bound(periods, time, {}, [](const Period& period) { return period.until.time; });
    return found != periods.end() && found->from.time <= time ? &*found : nullptr;
}

bool Validity::expired(Time now) const {
    return std::ranges::all_of(periods, [now](const Period& period) { return period.until.latest() <= now; });
}

Validity Validity::within(const Validity& other) const {
    Validity both;
    auto ours = periods.begin();
    auto theirs = other.periods.begin();
    while (ours != periods.end() && theirs != other.periods.end()) {
        auto& endsFirst = ours->until.time < theirs->until.time ? ours : theirs;
        const Period shared{std::ranges::max(ours->from, theirs->from, {}, &DateTime::time), endsFirst->until};
        if (shared.from.time < shared.until.time) {
            both.periods.push_back(shared);
        }
        ++endsFirst;
    }
    return both;
}

bool Validity::includes(const Validity& other) const {
    return within(other).text() == other.text();
}

std::optional<std::string> Validity::start() const {
    const auto time = periods.empty() ? noStart : periods.front().from.time;
    return time > noStart ? std::optional(formatTime(time)) : std::nullopt;
}

std::optional<std::string> Validity::end() const {
    const auto time = periods.empty() ? noEnd : periods.back().until.time;
    return time < noEnd ? std::optional(formatTime(time)) : std::nullopt;
}

std::string Validity::text() const {
    std::string result;
    for (const auto& [from, until] : periods) {
        result += formatTime(from.time) + '/' + formatTime(until.time) + ' ';
    }
    return result;
}

Identity Identity::read(const xml::Node& node) {
    Identity identity;
    identity.one = readParties(node, cp("one"), identity);
    for (const auto& child : node.children) {
        if (child.is(cp("many"))) {
            identity.many.push_back(
                {trimmedAttribute(child, domainAttribute), readParties(child, cp("except"), identity)});
        }
    }
    return identity;
}

std::optional<std::vector<std::string>> Identity::plainList() const {
    if (extended || (!many.empty() && (many.size() > 1 || !one.empty() || many.front().domain))) {
        return std::nullopt;
    }
    std::vector<std::string> list;
    for (const auto& [id, domain] : many.empty() ? one : many.front().except) {
        if (!id || domain) {
            return std::nullopt;
        }
        list.push_back(*id);
    }
    return list;
}

Truth Identity::holdsFor(const std::optional<std::string>& party, std::string_view country) const {
    auto any = std::max(anyNamesParty(one, party, country), extended ? Truth::Maybe : Truth::No);
    for (const auto& [domain, except] : many) {
        const auto inDomain = domain ? namesParty({.domain = domain}, party, country) : Truth::Yes;
        any = std::max(any, std::min(inDomain, negation(anyNamesParty(except, party, country))));
    }
    return any;
}

} // namespace xcapclient::simservs
