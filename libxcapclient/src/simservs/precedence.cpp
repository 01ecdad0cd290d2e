#include "simservs/precedence.hpp"

#include "simservs/number.hpp"

#include <algorithm>
#include <set>

namespace xcapclient::simservs {
namespace {

/// How many of the callers in `callers` are in `list`.
std::size_t countListed(const std::vector<std::string>& callers, const std::vector<std::string>& list) {
    std::set<std::string> keys;
    for (const auto& identity : list) {
        keys.insert(partyKey(identity));
    }
    return static_cast<std::size_t>(
        std::ranges::count_if(callers, [&keys](const std::string& caller) { return keys.contains(partyKey(caller)); }));
}

/// Whether `wide` matches every call that `narrow` is meant for.
bool covers(const Section& section, const Rule& wide, const Rule& narrow) {
    auto known = narrow.conditions;
    if (known.has(Condition::InternationalExHc)) {
        known.add(Condition::International);
    }
    const auto& list = section.listOf(narrow);
    if (wide.conditions.has(Condition::AllExcept)) {
        const bool listed = known.has(Condition::Listed);
        const bool allExcept = known.has(Condition::AllExcept) || narrow.allowHalf;
        if (listed ? countListed(list, wide.identities) > 0
                   : !allExcept || countListed(wide.identities, list) < wide.identities.size()) {
            return false;
        }
        known.add(Condition::AllExcept);
    }
    if (wide.conditions.has(Condition::Listed) && countListed(list, wide.identities) < list.size()) {
        return false;
    }
    const bool hasAudio = narrow.audio || !narrow.video;
    return wide.furtherConditions.empty() && known.includes(wide.conditions) && (!wide.audio || hasAudio) &&
           (!wide.video || narrow.video);
}

/// Whether `other` can match some of the calls that `rule` is meant for.
bool meets(const Section& section, const Rule& other, const Rule& rule) {
    if (other.video && !rule.video) {
        return false;
    }
    if (!other.conditions.has(Condition::Listed)) {
        return true;
    }
    const auto shared = countListed(other.identities, section.listOf(rule));
    return rule.conditions.has(Condition::Listed)
               ? shared > 0
               : shared < other.identities.size() && !rule.conditions.has(Condition::Anonymous);
}

void addForwardingOverrides(const Section& section, const Rule& rule, std::vector<Override>& found) {
    for (const auto& other : section.rules) {
        const bool earlierInTurn = other.stage() == rule.stage() && other.position < rule.position;
        const bool earlierInTime =
            other.stage() == Stage::Arrival && rule.stage() != Stage::Arrival && other.effect == Effect::Forward;
        if (!section.live(other) || other.effect == Effect::Unregistered || !(earlierInTurn || earlierInTime) ||
            !meets(section, other, rule)) {
            continue;
        }
        const bool otherService = other.service != nullptr && other.service != rule.service;
        const bool total = covers(section, other, rule);
        if (partyKey(other.target) != partyKey(rule.target) || (otherService && total)) {
            found.push_back({&other, total, otherService && other.effect == Effect::Forward});
        }
    }
}

/// Whether `list` lets its callers through in every case that `rule` is meant for.
bool freesItsCallers(const Section& section, const Rule& list, const Rule& rule) {
    Rule theirCalls{
        .conditions = rule.conditions, .audio = rule.audio, .video = rule.video, .identities = list.identities};
    theirCalls.conditions.add(Condition::Listed);
    return list.conditions.has(Condition::Listed) && covers(section, list, theirCalls);
}

/// Rules that allow add up (TS 24.611 4.9.1): lists that each leave some callers barred may together leave none.
void addBarringOverrides(const Section& section, const Rule& rule, std::vector<Override>& found) {
    std::vector<const Rule*> allowing;
    std::set<std::string> freed;
    for (const auto& other : section.rules) {
        if (section.live(other) && other.effect == Effect::Allow && meets(section, other, rule)) {
            allowing.push_back(&other);
            if (freesItsCallers(section, other, rule)) {
                std::ranges::transform(other.identities, std::inserter(freed, freed.end()), partyKey);
            }
        }
    }
    const auto isFreed = [&freed](const std::string& caller) { return freed.contains(partyKey(caller)); };
    const bool allFreed = rule.conditions.has(Condition::Listed) && std::ranges::all_of(rule.identities, isFreed);
    for (const auto* other : allowing) {
        auto widened = *other;
        if (widened.conditions.has(Condition::AllExcept)) {
            std::erase_if(widened.identities, isFreed);
        }
        found.push_back(
            {other, covers(section, widened, rule) || (allFreed && freesItsCallers(section, *other, rule)), false});
    }
}

/// Barring comes before forwarding, so nothing is left to forward while every incoming call is barred.
void addBarringOfAll(const Section& barring, const Rule& rule, std::vector<Override>& found) {
    const auto liveWith = [&barring](Effect effect) {
        return [&barring, effect](const Rule& each) { return barring.live(each) && each.effect == effect; };
    };
    for (const auto& other : barring.rules) {
        if (liveWith(Effect::Bar)(other) && other.conditions.empty() && covers(barring, other, rule)) {
            found.push_back({&other, std::ranges::none_of(barring.rules, liveWith(Effect::Allow)), true});
            return;
        }
    }
}

} // namespace

std::vector<Override> overridesOf(const View& view, const Section& section, const Rule& rule) {
    std::vector<Override> found;
    if (row(section.element).kind == Kind::Forwarding) {
        addBarringOfAll(view[Element::IncomingBarring], rule, found);
        addForwardingOverrides(section, rule, found);
    } else {
        addBarringOverrides(section, rule, found);
    }
    return found;
}

const Rule* liveRuleForAllMedia(const Section& section, const Service& service) {
    for (const auto* rule : section.rulesOf(service, Media::Audio)) {
        if (section.live(*rule) && rule->acts() && !rule->audio) {
            return rule;
        }
    }
    return nullptr;
}

} // namespace xcapclient::simservs
