#include "judge.hpp"

#include <algorithm>

namespace harness::periods {
namespace {

/// The periods that are drawn lie between these. Beyond them, a time stands for "always" or "for ever".
constexpr std::time_t longAgo = 1'000'000'000;
constexpr std::time_t farAhead = 100'000'000'000;

bool among(const Words& words, const std::string& word) {
    return std::ranges::count(words, word) > 0;
}

std::string textIn(const Json& status, const std::string& key) {
    return status.has(key) ? status[key].text() : "";
}

void requireKey(const Json& status, const std::string& key, const std::string& expected) {
    require(textIn(status, key) == expected, key + " should be '" + expected + "' in " + status.dump());
}

std::string shown(std::time_t time) {
    return longAgo < time && time < farAhead ? spelt(time) : "";
}

/// Rules that bar add up, so barring ends only when none is left.
void checkBarringTimes(const Json& status, const Variant& variant, const Rules& rules, std::time_t time) {
    auto end = time;
    const auto* rule = rules.inForce(variant, end);
    while (rule != nullptr && rule->timed()) {
        end = rule->stretchAt(end).until;
        rule = rules.inForce(variant, end);
    }
    const bool timed = rule == nullptr && end != time;
    requireKey(status, "end", timed ? shown(end) : "");
    const auto gaveTheStart = [&](const Rule& each) {
        return variant.has(each) && each.acts() && each.holdsAt(time) &&
               shown(each.stretchAt(time).from) == textIn(status, "start");
    };
    require(timed ? std::ranges::any_of(rules.all, gaveTheStart) : !status.has("start"),
            "the start is wrong in " + status.dump());
}

void checkForwardingTimes(const Json& status, const Variant& variant, const Rules& rules, std::time_t time) {
    const auto* rule = rules.inForce(variant, time);
    const auto stretch = rule != nullptr && rule->timed() ? rule->stretchAt(time) : Period{longAgo, farAhead};
    const auto* next = stretch.until < farAhead ? rules.inForce(variant, stretch.until) : nullptr;
    requireKey(status, "start", shown(stretch.from));
    requireKey(status, "end", shown(stretch.until));
    requireKey(status, "then", next != nullptr ? next->target : "");
}

void checkOtherRules(const Json& status, const Variant& variant, const Rules& rules, std::time_t time) {
    const auto* inForce = rules.inForce(variant, time);
    for (const auto& rule : rules.all) {
        // Of several rules that bar now, any may be the one that the status shows.
        if (variant.has(rule) && rule.timed() && !(rule.bars && rule.live && rule.holdsAt(time))) {
            const bool waits = rule.acts() && rule.holdsAfter(time) && &rule != inForce;
            require(lists(status, "other-rules", "rule/" + rule.id) == waits,
                    "other-rules is wrong about " + rule.id + " in " + status.dump());
        }
    }
}

/// Whether an earlier standing rule is for the same calls. The number of such a one may be the operator's.
bool isFallback(const Rules& rules, const Rule& rule) {
    return std::any_of(rules.all.data(), &rule, [&rule](const Rule& first) {
        return !first.timed() && first.service == rule.service && first.media == rule.media;
    });
}

bool isSwept(const Call& call, const Rule& rule) {
    return call.ofGroup() && call.fitsMedia(rule) && std::ranges::any_of(call.services(), [&](const auto& service) {
               return kind(service).element == rule.element && kind(service).condition == rule.condition;
           });
}

bool isUntil(const Rule& rule) {
    return rule.id == Variant{rule.service, rule.video()}.untilId();
}

/// What a call makes of a rule that was there before.
struct Fate {
    bool live = false;
    std::string target;
    bool mayBeEither = false; ///< live or not
    bool mayBeRetargeted = false;
};

Fate afterDeactivation(const Call& call, const Rules& before, const Rule& old, std::time_t time) {
    const bool erased = call.erases && call.concerns(old) && !old.timed() && !isFallback(before, old);
    return {old.live && !isSwept(call, old) && !(call.concerns(old) && old.holdsAt(time)), erased ? "" : old.target};
}

Fate afterActivation(const Call& call, const Rules& before, const Rules& after, const Rule& old, std::time_t time) {
    Fate fate{old.live, old.target};
    const auto own = std::ranges::find_if(after.all, [&](const Rule& rule) {
        return call.variantOf(old.service).has(rule) && rule.acts() && !rule.timed();
    });
    if (!call.concerns(old) || own == after.all.end()) {
        return fate;
    }
    if (own->id == old.id) {
        return {true, own->target};
    }
    if (!old.timed()) {
        fate.mayBeRetargeted = old.acts() && !call.number.empty() && !isFallback(before, old);
        // Behind the service's own rule, it may wake with its element.
        fate.mayBeEither =
            !old.marked && !old.live && !old.bars && isFallback(before, old) && old.video() == own->video();
    } else if (!old.bars && old.holdsAt(time)) {
        fate.live = old.live && after.find(old.id) > &*own;
        fate.mayBeEither = old.live && old.video() != own->video();
    }
    return fate;
}

/// A standing rule ends if the period does its work now, and it would go on with the same work afterwards.
Fate afterPeriod(const Call& call, const Rules& before, const Rules& after, const Rule& old, std::time_t time) {
    if (!call.concerns(old) || old.timed() || !old.acts()) {
        return {old.live, old.target};
    }
    const auto& until = *after.find(call.variantOf(old.service).untilId());
    const bool replaced = until.holdsAt(time) && !(old.video() && until.media == "audio");
    const bool resumes = std::none_of(before.all.data(), &old, [&old](const Rule& first) {
        return Variant{old.service, old.video()}.has(first) && !first.timed() && first.acts() &&
               first.target != old.target;
    });
    return {!(replaced && resumes && old.target == until.target), old.target};
}

void checkKept(const Call& call, const Rules& before, const Rules& after, const Rule& old, std::time_t time) {
    const auto* now = after.find(old.id);
    if (call.concerns(old) && isUntil(old) && call.erases && old.timed()) {
        return require(now == nullptr, old.id + " was not removed");
    }
    require(now != nullptr, old.id + " was removed");
    if (call.hasPeriod() && old.id == call.variantOf(call.subject).untilId()) {
        return;
    }
    const auto fate = !call.activates    ? afterDeactivation(call, before, old, time)
                      : call.hasPeriod() ? afterPeriod(call, before, after, old, time)
                                         : afterActivation(call, before, after, old, time);
    require(now->live == fate.live || fate.mayBeEither, old.id + (now->live ? " is on" : " is off"));
    require(now->target == fate.target || (fate.mayBeRetargeted && now->target == "tel:" + call.number),
            old.id + " has the wrong target");
    require(now->service == old.service && now->condition == old.condition && now->media == old.media &&
                now->periods == old.periods && now->bars == old.bars,
            old.id + " was edited");
}

void checkPeriodsRule(const Call& call, const Rules& after) {
    const auto variant = call.variantOf(call.subject);
    const auto* until = after.find(variant.untilId());
    require(until != nullptr && variant.has(*until) && until->acts() && until->timed(), "the period has no rule");
    const auto stretch = until->stretchAt(until->periods.front().from);
    require(
        std::ranges::all_of(until->periods, [&](const Period& each) { return until->stretchAt(each.from) == stretch; }),
        "the period's rule holds at other times too");
    const auto [from, end] = stretch;
    require(call.start ? from == *call.start : from < longAgo, "the period has another start");
    require(call.end ? end == *call.end : end > farAhead, "the period has another end");
    require(until->bars || std::none_of(after.all.data(), until,
                                        [&call](const Rule& first) { return first.service == call.subject; }),
            "the period's rule is behind another of its service");
}

/// The ids of the rules that both have, but for one.
Words sharedOrder(const Rules& rules, const Rules& other, const std::string& but) {
    Words ids;
    for (const auto& rule : rules.all) {
        if (other.find(rule.id) != nullptr && rule.id != but) {
            ids.push_back(rule.id);
        }
    }
    return ids;
}

} // namespace

void require(bool holds, const std::string& otherwise) {
    if (!holds) {
        throw std::runtime_error(otherwise);
    }
}

bool lists(const Json& status, const std::string& key, const std::string& label) {
    return status.has(key) &&
           std::ranges::any_of(status[key].items(), [&label](const Json& item) { return item == label; });
}

Words Call::services() const {
    return ofGroup() ? kind(subject).members : (withCfnl ? Words{subject, "cfnl"} : Words{subject});
}

bool Call::concerns(const Rule& rule) const {
    return among(services(), rule.service) && fitsMedia(rule);
}

void Judge::saw(const Rules& rules, std::time_t time) {
    for (const auto& variant : variants()) {
        if (const auto* rule = rules.inForce(variant, time)) {
            lastInForce_[variant.label()] = rule->id;
        }
    }
}

std::string Judge::lastTarget(const Variant& variant, const Rules& rules, std::time_t time) const {
    const auto last = lastInForce_.find(variant.label());
    for (const auto* rule :
         {rules.inForce(variant, time), last != lastInForce_.end() ? rules.find(last->second) : nullptr,
          rules.standing(variant)}) {
        if (rule != nullptr && !rule->target.empty()) {
            return rule->target;
        }
    }
    return "";
}

void Judge::checkStatus(const Json& status, const Variant& variant, const Rules& rules, std::time_t time) const {
    const auto* rule = rules.inForce(variant, time);
    const bool provisioned = std::ranges::any_of(rules.all, [&variant](const Rule& each) { return variant.has(each); });
    requireKey(status, "state", rule != nullptr ? "active" : (provisioned ? "inactive" : "not-provisioned"));
    requireKey(status, "target", lastTarget(variant, rules, time));
    checkOtherRules(status, variant, rules, time);
    if (!kind(variant.service).forwards()) {
        return checkBarringTimes(status, variant, rules, time);
    }
    checkForwardingTimes(status, variant, rules, time);
    if (rule != nullptr) {
        const auto* taker = rules.taker(variant, time);
        const bool overridden = status.has("overridden-by") && !status["overridden-by"].items().empty();
        require(overridden ? taker != rule : taker->target == rule->target,
                taker->id + " takes the calls of " + status.dump());
    }
}

void Judge::checkStatuses(const Json& statuses, const Rules& rules, std::time_t time) const {
    for (const auto& variant : variants()) {
        if (!variant.video || std::ranges::any_of(rules.all, [&](const Rule& rule) { return variant.has(rule); })) {
            checkStatus(statuses[variant.label()], variant, rules, time);
        }
    }
    for (const auto& rule : rules.all) {
        require(!rule.timed() || statuses.has("rule/" + rule.id), rule.id + " is not listed");
    }
}

Words Judge::excuses(const Call& call, const Rules& before, std::time_t time) const {
    Words errors;
    const auto lacksNumber = [&](const std::string& service) {
        return lastTarget(call.variantOf(service), before, time).empty();
    };
    if (call.activates && kind(call.subject).forwards() && call.number.empty()) {
        const auto needed = call.ofGroup() ? call.services() : Words{call.subject};
        const auto hasEmptyRule = [&](const std::string& service) {
            return lacksNumber(service) && (!call.ofGroup() || before.standing(call.variantOf(service)) != nullptr);
        };
        if (std::ranges::any_of(needed, hasEmptyRule)) {
            errors.emplace_back("InvalidArgs");
        }
        if (call.ofGroup() && std::ranges::all_of(needed, lacksNumber)) {
            errors.emplace_back("NotProvisioned");
        }
    }
    const auto* namesake = call.hasPeriod() ? before.find(call.variantOf(call.subject).untilId()) : nullptr;
    if ((call.end && *call.end <= time) || (namesake != nullptr && namesake->service != call.subject)) {
        errors.emplace_back("InvalidArgs");
    }
    // A change for video calls alone cannot get past a rule that takes them together with voice calls.
    const auto isInTheWay = [&](const Rule& rule) {
        if (!rule.acts() || rule.video() || call.media != "video" || call.hasPeriod()) {
            return false;
        }
        auto forAllMedia = call;
        forAllMedia.media.clear();
        const bool takesNow = forAllMedia.concerns(rule) && rule.holdsAt(time);
        return call.activates
                   ? takesNow && !rule.bars
                   : rule.media.empty() && (takesNow || (isSwept(forAllMedia, rule) && rule.holdsAfter(time)));
    };
    if (std::ranges::any_of(before.all, isInTheWay)) {
        errors.emplace_back("Rejected");
    }
    return errors;
}

void Judge::checkActivated(const Call& call, const std::string& service, const Rules& before, const Rules& after,
                           std::time_t time) const {
    const auto variant = call.variantOf(service);
    const auto held = lastTarget(call.variantOf(call.ofGroup() ? service : call.subject), before, time);
    const auto target = call.number.empty() ? held : "tel:" + call.number;
    const auto* own = call.hasPeriod() ? after.find(variant.untilId()) : after.inForce(variant, time);
    const bool hadRule = std::ranges::any_of(before.all, [&variant](const Rule& rule) { return variant.has(rule); });
    if (service != call.subject && (call.ofGroup() ? target.empty() && own == nullptr : !hadRule)) {
        return require(own == nullptr, service + " has got a rule");
    }
    require(own != nullptr, service + " is not in force");
    const auto standsForGood = [&variant](const Rule& rule) {
        return variant.has(rule) && rule.acts() && !rule.timed();
    };
    require(call.hasPeriod() || (own->bars ? std::ranges::any_of(after.all, standsForGood) : !own->timed()),
            service + " has an end");
    if (own->bars) {
        return;
    }
    // Where there is no last number, that of a standing rule will do, or that of the rule which is replaced.
    const auto heldIt = [&](const Rule& rule) {
        return among(call.services(), rule.service) && (!rule.timed() || rule.id == own->id) &&
               rule.target == own->target;
    };
    require(target.empty() ? std::ranges::any_of(before.all, heldIt) : own->target == target,
            own->id + " should forward to " + target);
    const auto* taker = after.taker(variant, std::max(time, call.start.value_or(time)));
    require(taker->service != service || taker->target == own->target, taker->id + " takes the calls elsewhere");
}

Words Judge::checkChange(const Call& call, const Rules& before, const Rules& after, std::time_t time) {
    const auto until = call.hasPeriod() ? call.variantOf(call.subject).untilId() : "";
    if (call.hasPeriod()) {
        checkPeriodsRule(call, after);
    }
    for (const auto& service : call.activates ? call.services() : Words()) {
        checkActivated(call, service, before, after, time);
    }
    require(sharedOrder(before, after, until) == sharedOrder(after, before, until), "rules were reordered");
    for (const auto& rule : after.all) {
        const auto variant = call.variantOf(rule.service);
        const bool needed = call.hasPeriod()
                                ? rule.id == until
                                : call.activates && call.concerns(rule) && !rule.timed() &&
                                      after.standing(variant) == &rule && before.standing(variant) == nullptr;
        require(before.find(rule.id) != nullptr || needed, rule.id + " was added");
    }
    Words named;
    for (const auto& old : before.all) {
        checkKept(call, before, after, old, time);
        if (const auto* now = after.find(old.id); old.timed() && old.live && (now == nullptr || !now->live)) {
            named.push_back("rule/" + old.id);
        }
    }
    for (const auto& variant : variants()) {
        if (call.erases && call.concerns({.service = variant.service, .media = variant.video ? "video" : ""})) {
            lastInForce_.erase(variant.label());
        }
    }
    return named;
}

} // namespace harness::periods
