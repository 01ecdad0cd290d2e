#include "simservs/precedence.hpp"

#include "simservs/number.hpp"

#include <algorithm>
#include <set>

namespace xcapclient::simservs {
namespace {

/// By partyKey().
using Parties = std::set<std::string>;

/// A rule with its list indexed. One rule is compared with every other, so a comparison must only walk the other's
/// list.
struct IndexedRule {
    const Rule& rule;
    Parties list = partyKeys(rule.identities);

    [[nodiscard]] std::size_t countAlsoIn(const Parties& others) const {
        return static_cast<std::size_t>(
            std::ranges::count_if(list, [&others](const std::string& party) { return others.contains(party); }));
    }
};

/// Whether `wide` matches every call that `narrow` is meant for.
bool covers(const IndexedRule& wide, const IndexedRule& narrow) {
    auto known = narrow.rule.conditions;
    if (known.has(Condition::InternationalExHc)) {
        known.add(Condition::International);
    }
    const auto shared = wide.countAlsoIn(narrow.list);
    if (wide.rule.conditions.has(Condition::AllExcept)) {
        const bool allExcept = known.has(Condition::AllExcept) || narrow.rule.allowHalf;
        if (!wide.list.empty() &&
            (known.has(Condition::Listed) ? shared > 0 : !allExcept || shared < wide.list.size())) {
            return false;
        }
        known.add(Condition::AllExcept);
    }
    // Where the "other identities" are allowed, only a rule that names callers can bar anybody new.
    if (wide.rule.effect == Effect::Allow && narrow.rule.identityConditions.empty() && narrow.list.empty()) {
        known.add(Condition::OtherIdentity);
    }
    if (wide.rule.conditions.has(Condition::Listed) && shared < narrow.list.size()) {
        return false;
    }
    const bool hasAudio = narrow.rule.audio || !narrow.rule.video;
    const bool atAllItsTimes = wide.rule.furtherConditions.size() == 1 && wide.rule.validity && narrow.rule.validity &&
                               wide.rule.validity->includes(*narrow.rule.validity);
    return (wide.rule.furtherConditions.empty() || atAllItsTimes) && known.includes(wide.rule.conditions) &&
           (!wide.rule.audio || hasAudio) && (!wide.rule.video || narrow.rule.video);
}

/// Whether `other` can match some of the calls that `ours` is meant for.
bool meets(const IndexedRule& other, const IndexedRule& ours) {
    const auto& times = other.rule.validity;
    if ((other.rule.video && !ours.rule.video) ||
        (times && ours.rule.validity && times->within(*ours.rule.validity).periods.empty())) {
        return false;
    }
    if (!other.rule.conditions.has(Condition::Listed)) {
        return true;
    }
    const auto shared = other.countAlsoIn(ours.list);
    return ours.rule.conditions.has(Condition::Listed)
               ? shared > 0
               : shared < other.list.size() && !ours.rule.conditions.has(Condition::Anonymous);
}

void addForwardingOverrides(const Section& section, const IndexedRule& ours, std::vector<Override>& found) {
    const auto& rule = ours.rule;
    const auto target = partyKey(rule.target);
    for (const auto& other : section.rules) {
        const bool earlierInTurn = other.stage() == rule.stage() && other.position < rule.position;
        const bool earlierInTime =
            other.stage() == Stage::Arrival && rule.stage() != Stage::Arrival && other.effect == Effect::Forward;
        if (!section.pending(other) || other.effect == Effect::Unregistered || !(earlierInTurn || earlierInTime)) {
            continue;
        }
        const IndexedRule theirs{other};
        const bool otherService = other.owner() != nullptr && other.owner() != rule.owner();
        const bool total = covers(theirs, ours);
        if (meets(theirs, ours) && (partyKey(other.target) != target || (otherService && total))) {
            found.push_back({&other, total, otherService && other.effect == Effect::Forward});
        }
    }
}

/// Whether `allowing` lets the callers on its list through in every case that `rule` is meant for.
bool freesItsCallers(const IndexedRule& allowing, const Rule& rule) {
    Rule theirCalls{.conditions = rule.conditions, .audio = rule.audio, .video = rule.video, .validity = rule.validity};
    theirCalls.conditions.add(Condition::Listed);
    return allowing.rule.conditions.has(Condition::Listed) && covers(allowing, {theirCalls, allowing.list});
}

/// Rules that allow add up (TS 24.611 4.9.1): lists that each leave some callers barred may together leave none.
void addBarringOverrides(const Section& section, const IndexedRule& ours, std::vector<Override>& found) {
    std::vector<IndexedRule> allowing;
    Parties freed;
    for (const auto& other : section.rules) {
        if (!section.pending(other) || other.effect != Effect::Allow) {
            continue;
        }
        if (IndexedRule theirs{other}; meets(theirs, ours)) {
            if (freesItsCallers(theirs, ours.rule)) {
                freed.insert(theirs.list.begin(), theirs.list.end());
            }
            allowing.push_back(std::move(theirs));
        }
    }
    const bool allFreed = ours.rule.conditions.has(Condition::Listed) && std::ranges::includes(freed, ours.list);
    for (auto& theirs : allowing) {
        if (theirs.rule.conditions.has(Condition::AllExcept)) {
            std::erase_if(theirs.list, [&freed](const std::string& party) { return freed.contains(party); });
        }
        found.push_back(
            {&theirs.rule, covers(theirs, ours) || (allFreed && freesItsCallers(theirs, ours.rule)), false});
    }
}

/// Barring comes before forwarding, so nothing is left to forward while every incoming call is barred.
void addBarringOfAll(const Section& barring, const IndexedRule& ours, std::vector<Override>& found) {
    const auto liveWith = [&barring](Effect effect) {
        return [&barring, effect](const Rule& each) { return barring.pending(each) && each.effect == effect; };
    };
    for (const auto& other : barring.rules) {
        if (liveWith(Effect::Bar)(other) && other.conditions.empty() && covers({other, {}}, ours)) {
            found.push_back({&other, std::ranges::none_of(barring.rules, liveWith(Effect::Allow)), true});
            return;
        }
    }
}

} // namespace

std::vector<Override> overridesOf(const View& view, const Section& section, const Rule& rule) {
    const IndexedRule ours{rule, partyKeys(section.listOf(rule))};
    std::vector<Override> found;
    if (row(section.element).kind == Kind::Forwarding) {
        addBarringOfAll(view[Element::IncomingBarring], ours, found);
        addForwardingOverrides(section, ours, found);
    } else {
        addBarringOverrides(section, ours, found);
    }
    return found;
}

std::vector<Override> overridesNow(const View& view, const Section& section, const Rule& rule) {
    auto moment = rule;
    moment.validity = Validity{{{{section.now}, {section.now + std::chrono::seconds(1)}}}};
    return overridesOf(view, section, moment);
}

bool takesAllCallsOf(const Rule& wide, const Rule& narrow) {
    return covers({wide}, {narrow});
}

const Rule* liveRuleForAllMedia(const Section& section, const Service& service) {
    for (const auto& rule : section.rules) {
        if (rule.owner() == &service && section.live(rule) && rule.acts() && !rule.audio && !rule.video &&
            (!rule.validity || rule.validity->periodAt(section.now) != nullptr)) {
            return &rule;
        }
    }
    return nullptr;
}

} // namespace xcapclient::simservs
