// A rule in words, for its status.
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapclient::simservs {
namespace {

std::string firstFew(std::vector<std::string> names) {
    constexpr std::size_t mostNamed = 3;
    const auto count = names.size();
    names.resize(std::min(count, mostNamed));
    return text::join(names, ", ") + (count > mostNamed ? fmt::format(" and {} more", count - mostNamed) : "");
}

std::vector<std::string> partyNames(const std::vector<Identity::Party>& parties) {
    std::vector<std::string> names;
    names.reserve(parties.size());
    for (const auto& [id, domain] : parties) {
        names.push_back(
            text::excerpt(id ? dialledNumber(*id).value_or(*id) : "anybody at " + domain.value_or("some domain")));
    }
    return names;
}

std::string partiesInWords(const Identity& identity) {
    auto names = partyNames(identity.one);
    for (const auto& [domain, except] : identity.many) {
        names.push_back((domain ? "anybody at " + text::excerpt(*domain) : "anybody") +
                        (except.empty() ? "" : " but " + firstFew(partyNames(except))));
    }
    if (identity.extended) {
        names.emplace_back("parties named in an unknown way");
    }
    return names.empty() ? "nobody" : firstFew(std::move(names));
}

/// Such as "incoming video calls from +15555550100".
std::string callsInWords(Element element, const Rule& rule) {
    const bool outgoing = element == Element::OutgoingBarring;
    const auto* preposition = outgoing ? "to" : "from";
    std::string words = element == Element::Diversion ? "" : (outgoing ? "outgoing " : "incoming ");
    words += rule.conditions.has(Condition::Anonymous) ? "anonymous " : "";
    words += rule.video ? "video calls" : (rule.audio ? "voice calls" : "calls");
    std::vector<std::string> parties(rule.identityConditions.size());
    std::ranges::transform(rule.identityConditions, parties.begin(), partiesInWords);
    if (rule.conditions.has(Condition::OtherIdentity)) {
        parties.emplace_back("anybody whom no other rule names");
    }
    return parties.empty() ? words : fmt::format("{} {} {}", words, preposition, text::join(parties, " who is also "));
}

std::vector<std::string> circumstancesOf(const Rule& rule) {
    constexpr std::array<std::pair<Condition, std::string_view>, 7> phrases{{
        {Condition::Busy, "busy"},
        {Condition::NoAnswer, "there is no reply"},
        {Condition::NotReachable, "not reachable"},
        {Condition::NotRegistered, "not logged in"},
        {Condition::International, "international"},
        {Condition::InternationalExHc, "international except to the home country"},
        {Condition::Roaming, "roaming"},
    }};
    std::vector<std::string> words;
    for (const auto& [condition, phrase] : phrases) {
        if (rule.conditions.has(condition)) {
            words.emplace_back(phrase);
        }
    }
    if (rule.otherMedia) {
        words.emplace_back("they have other media");
    }
    if (!rule.unknownConditions.empty()) {
        words.push_back(fmt::format("<{}> holds", text::excerpt(text::join(rule.unknownConditions, "> and <"))));
    }
    return words;
}

std::string timesInWords(const Validity& validity) {
    const auto start = validity.start();
    const auto end = validity.end();
    const auto words = (validity.periods.size() > 1 ? fmt::format(" in {} periods", validity.periods.size()) : "") +
                       (start ? " from " + *start : "") + (end ? " until " + *end : "");
    return words.empty() ? words : "," + words;
}

} // namespace

std::string summarise(const Section& section, const Rule& rule) {
    // In the order of Effect.
    constexpr std::array verbs{"no action for", "forward", "forward", "bar", "allow", "unknown action for"};
    auto words =
        fmt::format("{} {}", verbs.at(static_cast<std::size_t>(rule.effect)), callsInWords(section.element, rule));
    if (const auto circumstances = circumstancesOf(rule); !circumstances.empty()) {
        words += " when " + text::join(circumstances, " and ");
    }
    words += rule.validity ? timesInWords(*rule.validity) : "";
    return rule.expired(section.now) ? words + " (expired)" : words;
}

} // namespace xcapclient::simservs
