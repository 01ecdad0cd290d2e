#include "client/bearer_choice.hpp"

#include "config/parse_value.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/core.h>
#include <functional>

namespace xcapclient::client {
namespace {

/// What most operators with an APN for XCAP alone call it. "hos" is the Home Operator Services APN of IR.88.
constexpr std::array<std::string_view, 2> usualApns{"xcap", "hos"};
constexpr std::string_view apnSpelling = "apn ";

std::string idOfAttempt(const Attempt& attempt) {
    return attempt.candidate.id();
}

/// With the credentials of the settings, or else of the modem's profile for it.
ModemAgent::Apn withCredentials(ModemAgent::Apn apn, const ModemAgent::State& modem,
                                const ModemAgent::Apn& configured) {
    const auto hasAny = [](const ModemAgent::Apn& each) { return !each.user.empty() || !each.password.empty(); };
    if (hasAny(configured)) {
        return {apn.name, configured.user, configured.password};
    }
    const auto profile = std::ranges::find_if(modem.profiles, [&apn, &hasAny](const ModemAgent::Apn& each) {
        return text::equalsIgnoringCase(each.name, apn.name) && hasAny(each);
    });
    return hasAny(apn) || profile == modem.profiles.end() ? apn : *profile;
}

/// Those whose type says so come first.
std::vector<ModemAgent::Apn> profilesForXcap(std::vector<ModemAgent::Apn> profiles) {
    std::erase_if(profiles, [](const ModemAgent::Apn& each) {
        return !config::isApn(each.name) ||
               (!each.forXcap && std::ranges::count(usualApns, text::lower(each.name)) == 0);
    });
    std::ranges::stable_sort(profiles, std::greater(), &ModemAgent::Apn::forXcap);
    return profiles;
}

/// A request names the subscriber in clear text. After a 403 the server has been found, so nobody else needs to see it.
bool isRuledOut(const Candidate& candidate, std::span<const Attempt> tried, const History& history) {
    const auto forbidden = [](const Attempt& attempt) { return attempt.setback == Setback::Forbidden; };
    if (candidate.kind == Candidate::Kind::DefaultRoute &&
        (std::ranges::any_of(tried, forbidden) ||
         std::ranges::any_of(history, forbidden, &History::value_type::second))) {
        return true;
    }
    const auto earlier = history.find(candidate.id());
    if (earlier == history.end() || !isLasting(earlier->second.setback)) {
        return candidate.barredByRoaming;
    }
    // An APN that was refused to us can serve once the user has brought it up.
    return candidate.kind != Candidate::Kind::Data || forbidden(earlier->second);
}

} // namespace

std::string Candidate::id() const {
    return kind == Kind::DefaultRoute ? spelling() : std::string(apnSpelling) + text::lower(apn.name);
}

std::string Candidate::spelling() const {
    if (kind == Kind::Apn) {
        return std::string(apnSpelling) + apn.name;
    }
    return kind == Kind::Data ? "data" : "default-route";
}

std::string Candidate::title() const {
    const auto named = fmt::format("APN \"{}\"", text::excerpt(apn.name));
    if (kind == Kind::Data) {
        return apn.name.empty() ? "the mobile data connection" : fmt::format("the mobile data connection ({})", named);
    }
    return kind == Kind::Apn ? "the " + named : "the system's default route";
}

std::vector<Candidate> candidatesFor(const ModemAgent::State& modem, const ModemAgent::Apn& configured,
                                     std::string_view remembered) {
    std::vector<Candidate> list;
    const auto add = [&list](Candidate candidate) {
        if (std::ranges::count(list, candidate.id(), &Candidate::id) == 0) {
            list.push_back(std::move(candidate));
        }
    };
    const auto addApn = [&](const ModemAgent::Apn& apn) {
        if (modem.data && text::equalsIgnoringCase(modem.data->apn, apn.name)) {
            add({Candidate::Kind::Data, {modem.data->apn}});
        } else {
            add({Candidate::Kind::Apn, withCredentials(apn, modem, configured),
                 modem.roaming && !modem.data && configured.name.empty()});
        }
    };
    if (!configured.name.empty()) {
        addApn(configured);
        return list;
    }

    std::ranges::for_each(profilesForXcap(modem.profiles), addApn);
    if (modem.data) {
        addApn({modem.data->apn});
    }
    for (const auto name : usualApns) {
        addApn({std::string(name)});
    }
    if (!modem.data) {
        add({Candidate::Kind::DefaultRoute});
    }

    std::string first(remembered);
    if (remembered.starts_with(apnSpelling) && config::isApn(remembered.substr(apnSpelling.size()))) {
        addApn({std::string(remembered.substr(apnSpelling.size()))});
        first = text::lower(remembered);
    }
    std::ranges::stable_partition(
        list, [&first](const Candidate& each) { return each.spelling() == first || each.id() == first; });
    return list;
}

bool isLasting(Setback setback) {
    return setback == Setback::Refused || setback == Setback::Forbidden;
}

void expire(History& history, BootClock::time_point now) {
    std::erase_if(history, [now](const auto& entry) { return now - entry.second.time >= std::chrono::hours(1); });
}

std::optional<Candidate> nextBearer(std::span<const Candidate> candidates, std::span<const Attempt> tried,
                                    const History& history) {
    const auto lastFailure = [&history](const Candidate& candidate) {
        const auto earlier = history.find(candidate.id());
        const bool failed = earlier != history.end() && earlier->second.setback != Setback::Unfinished;
        return failed ? earlier->second.time : BootClock::time_point::min();
    };
    std::optional<Candidate> best;
    for (const auto& candidate : candidates) {
        if (std::ranges::count(tried, candidate.id(), idOfAttempt) == 0 && !isRuledOut(candidate, tried, history) &&
            (!best || lastFailure(candidate) < lastFailure(*best))) {
            best = candidate;
        }
    }
    return best;
}

std::optional<Candidate> secondChance(std::span<const Attempt> tried, const History& history) {
    for (const auto& attempt : tried) {
        if (attempt.setback == Setback::Silent && std::ranges::count(tried, attempt.candidate.id(), idOfAttempt) == 1 &&
            !isRuledOut(attempt.candidate, tried, history)) {
            return attempt.candidate;
        }
    }
    return std::nullopt;
}

std::vector<Attempt> accountOf(std::span<const Candidate> candidates, std::span<const Attempt> tried,
                               const History& history) {
    std::vector<Attempt> account;
    for (const auto& candidate : candidates) {
        const auto last = std::find_if(tried.rbegin(), tried.rend(), [&candidate](const Attempt& attempt) {
            return attempt.candidate.id() == candidate.id();
        });
        const auto earlier = history.find(candidate.id());
        if (last != tried.rend()) {
            account.push_back(*last);
        } else if (earlier != history.end() && isLasting(earlier->second.setback)) {
            account.push_back(earlier->second);
            account.back().cause += " (in an earlier call; it is tried again after an hour, or after xcapctl reset)";
        } else if (candidate.barredByRoaming) {
            account.push_back({candidate, Setback::Roaming,
                               "not brought up while roaming with mobile data off, since it may be charged for; "
                               "switch mobile data on, or set `apn`"});
        }
    }
    return account;
}

std::string listOf(std::span<const Attempt> account) {
    std::string list;
    for (auto each = account.begin(); each != account.end(); ++each) {
        list += "Over " + each->candidate.title();
        for (; each + 1 != account.end() && (each + 1)->cause == each->cause; ++each) {
            list += " and " + (each + 1)->candidate.title();
        }
        list += fmt::format(": {}{}", each->cause, each + 1 == account.end() ? "" : ". ");
    }
    return list;
}

NoBearer failureOf(std::vector<Attempt> account, bool finished, bool apnIsSet) {
    std::ranges::stable_sort(account, std::greater(), &Attempt::setback);
    // Where the modem can bring nothing up, that is the cause, and not that the default route leads nowhere.
    if (account.size() > 1 && account[0].candidate.kind == Candidate::Kind::DefaultRoute &&
        account[0].setback <= Setback::Unreachable && account[1].setback == Setback::Unavailable) {
        std::rotate(account.begin(), account.begin() + 1, account.end());
    }
    if (!finished) {
        return {ErrorCode::Timeout,
                fmt::format("the time ran out in the search for a bearer; try again, and it goes on from there{}{}",
                            account.empty() ? "" : ". ", listOf(account))};
    }
    const auto telling = account.empty() ? Setback::Unreachable : account.front().setback;
    auto code = telling == Setback::Silent ? ErrorCode::Timeout : ErrorCode::Unreachable;
    if (telling == Setback::Forbidden) {
        code = ErrorCode::Forbidden;
    }
    return {code, fmt::format("no bearer leads to the document. {}. {}", listOf(account),
                              apnIsSet ? "No other is tried while `apn` is set; check it, `apn-user` and `apn-password`"
                                       : "If the operator has another APN for XCAP, set `apn` for this card")};
}

} // namespace xcapclient::client
