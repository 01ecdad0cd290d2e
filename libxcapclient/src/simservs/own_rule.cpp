#include "simservs/own_rule.hpp"

#include "simservs/activation.hpp"
#include "simservs/errors.hpp"
#include "simservs/indexed_document.hpp"
#include "simservs/precedence.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

/// Whether `rule` is `service`, for any callers and at any times.
bool narrows(const Rule& rule, const Service& service) {
    const auto forAnyCallers = [](Conditions conditions) {
        conditions.add(Condition::Listed);
        conditions.add(Condition::Anonymous);
        conditions.add(Condition::AllExcept);
        return conditions;
    };
    return rule.effect != Effect::Allow && forAnyCallers(rule.conditions) == forAnyCallers(service.conditions);
}

/// A caller whom a rule names is no "other identity", even while the rest of that rule's conditions do not hold. So a
/// rule that bars named callers only at times takes them out of the reach of an icb-except pair.
bool freesItsCallers(const Rule& rule, Time now) {
    const bool timed = rule.validity && (rule.validity->end() || rule.validity->holdsAt(now) != Truth::Yes);
    const bool always = !timed && rule.conditions == Conditions{Condition::Listed} && !rule.audio && !rule.video;
    return rule.conditions.has(Condition::Listed) && !always;
}

void checkNobodyIsFreed(const Section& section, const Rule& own) {
    const auto barsOthers = std::ranges::find_if(section.rules, [&section](const Rule& rule) {
        return rule.conditions.has(Condition::OtherIdentity) && rule.effect == Effect::Bar && section.pending(rule);
    });
    if (barsOthers != section.rules.end() && freesItsCallers(own, section.now)) {
        throw rejected("{0} bars the callers whom no rule names, so the rule \"{1}\" would let its callers in "
                       "whenever it does not apply. Nothing was written; deactivate {0} first",
                       text::excerpt(barsOthers->label), own.id);
    }
}

} // namespace

Conditions ownConditions(const Request& request, const Service& service) {
    auto conditions = service.conditions;
    if (request.options.callers) {
        conditions.add(Condition::Listed);
    }
    if (request.options.anonymous) {
        conditions.add(Condition::Anonymous);
    }
    return conditions;
}

bool passesForAService(const Request& request) {
    return !request.start && !request.end &&
           serviceWith(request.subject.members.front().element,
                       ownConditions(request, request.subject.members.front())) != nullptr;
}

const Rule* findOwnRule(const View& view, const Request& request, const Service& service) {
    const auto& rules = view[service.element].rules;
    const auto found = std::ranges::find(rules, request.ownRuleId(service), &Rule::id);
    return found == rules.end() ? nullptr : &*found;
}

const Service* serviceNarrowedBy(Element element, const Rule& rule) {
    const bool plainTimes =
        rule.furtherConditions.size() == (rule.validity && rule.validity->periods.size() == 1 ? 1 : 0);
    const auto* found = std::ranges::find_if(services, [element, &rule](const Service& service) {
        auto conditions = service.conditions;
        for (const auto narrowing : {Condition::Listed, Condition::Anonymous}) {
            if (rule.conditions.has(narrowing)) {
                conditions.add(narrowing);
            }
        }
        return service.element == element && conditions == rule.conditions;
    });
    return plainTimes && rule.acts() && found != services.end() ? found : nullptr;
}

std::vector<std::string> conditionsLost(const Rule& written, const Rule& stored) {
    std::vector<std::string> lost;
    if (written.validity && (!stored.validity || stored.validity->text() != written.validity->text())) {
        const bool keptStart = stored.validity && stored.validity->start() == written.validity->start();
        lost.emplace_back(keptStart ? "validity (until: its end)" : "validity (its start and end)");
    }
    if (!written.identities.empty() && !sameParties(written.identities, stored.identities, stored.country)) {
        lost.emplace_back("identity (its callers)");
    }
    for (std::size_t index = 0; index < conditionNames.size(); ++index) {
        if (const auto each = static_cast<Condition>(index);
            written.conditions.has(each) && !stored.conditions.has(each)) {
            lost.emplace_back(conditionNames.at(index));
        }
    }
    if (written.media() != stored.media()) {
        lost.emplace_back("media");
    }
    return lost;
}

// The part of an Activation that makes or replaces a rule of one's own.

Rule Activation::readRule(const xml::Node& node) const {
    return Rule::read(node, service_.kind(), view_.facts().country);
}

void Activation::checkPairBarsAllOthers() const {
    if (!wantsPair() && (chosen_ == nullptr || !chosen_->allowHalf)) {
        return;
    }
    const auto asleep = section_.rulesToMarkFor(true);
    for (const auto& rule : section_.rules) {
        if (rule.service == nullptr && rule.effect == Effect::Bar && !rule.deactivated &&
            std::ranges::count(asleep, &rule) == 0 && freesItsCallers(rule, section_.now)) {
            throw rejected("on this line, {0} bars only callers whom no rule names, so those of {1} would get "
                           "in whenever it does not apply. Nothing was written; deactivate {1} first",
                           service_.name, text::excerpt(rule.label));
        }
    }
}

/// Whether the rule stands as it was asked for, on a server that took it only without times.
bool Activation::standsAsAService() const {
    return passesForAService(request_) && chosen_ != nullptr && !chosen_->validity && section_.live(*chosen_) &&
           chosen_->conditions == ownConditions(request_, service_) &&
           (!request_.identities || sameParties(list(chosen_), chosen_->identities, chosen_->country));
}

void Activation::checkOwnName() const {
    const auto& id = *ownId_;
    const auto* holder = chosen_ != nullptr ? chosen_->service : nullptr;
    if (holder != nullptr && (holder != &service_ || chosen_->allowHalf) && !standsAsAService()) {
        throw invalidArgs("a rule of {} has the name \"{}\"; choose another name", holder->name, id);
    }
    if (chosen_ == nullptr ? unusedId(id) != id : holder == nullptr && !narrows(*chosen_, service_)) {
        throw invalidArgs("a rule of another service has the name \"{}\"; choose another name", id);
    }
}

/// A rule is known by its conditions, so one that would pass for a service's is set apart by a period without an end.
std::optional<Period> Activation::ownPeriod() const {
    const bool setApart =
        passesForAService(request_) && policy_.setOwnRulesApart && !standsAsAService() &&
        !forbiddenCondition(document_.root, service_.element, ownConditions(request_, service_), {}, true);
    if (!request_.start && !request_.end && !setApart) {
        return std::nullopt;
    }
    return Period{{request_.start.value_or(noStart)}, {request_.end.value_or(noEnd)}};
}

/// The first match decides (TS 24.604 4.9.1). So it goes before the rules of its stage, even those that are off, but
/// for those that are narrower still. A rule that exists passes only rules in use and, while its conditions stay, only
/// a service's or one that has all its calls.
std::size_t Activation::placeForOwnRule(const Rule& own) const {
    const auto stays = chosen_ != nullptr ? chosen_->position : std::numeric_limits<std::size_t>::max();
    if (!service_.takesTarget()) {
        return stays;
    }
    const bool reshaped = chosen_ != nullptr && !sameConditions(own, *chosen_);
    for (const auto& other : section_.rules) {
        // cfu is meant to go before cfnl.
        const bool outranks = own.conditions.has(Condition::NotRegistered) &&
                              !other.conditions.has(Condition::NotRegistered) && other.effect == Effect::Forward;
        if (other.position >= stays || other.stage() != own.stage() || outranks) {
            continue;
        }
        const bool wider = takesAllCallsOf(other, own);
        // A service's period goes before all of that service's other rules.
        const bool sibling = !request_.options.rule && other.owner() == &service_;
        const bool ours = other.service != nullptr || sibling;
        const bool narrower = takesAllCallsOf(own, other) && !ours;
        const bool inUse = section_.pending(other) && other.effect != Effect::Unregistered;
        if (chosen_ != nullptr
                ? (inUse || (sibling && !policy_.appendOwnRules)) && (ours || wider || (reshaped && !narrower))
                : (inUse || !policy_.appendOwnRules) && (wider || !narrower)) {
            return other.position;
        }
    }
    return stays;
}

/// What the options leave out of the action stays as the rule has it.
xml::Node Activation::ownRuleNode(const std::optional<Period>& period) {
    const auto conditions = ownConditions(request_, service_);
    auto node = builder_.rule(*ownId_, conditions, media_);
    if (conditions.has(Condition::Listed) || conditions.has(Condition::AllExcept)) {
        builder_.setList(node, list(chosen_));
    }
    if (period) {
        builder_.addValidity(node, *period);
    }
    if (chosen_ != nullptr) {
        auto held = nodeOf(*chosen_);
        Builder::clearDeactivated(held);
        if (!sameConditions(readRule(node), readRule(held))) {
            builder_.replaceConditions(held, std::move(node));
        }
        node = std::move(held);
    }
    // Only the time is new, so the rest is as the service has it.
    const auto* model = request_.options.rule
                            ? nullptr
                            : leadingRule(section_, service_, request_.options.media.value_or(Media::Audio));
    if (model != nullptr && model != chosen_ && service_.takesTarget()) {
        builder_.setTarget(node, target(chosen_));
        for (const auto& [flag, value] : model->flags) {
            builder_.setFlag(node, flag, value);
        }
        if (model->timer && !request_.options.timer) {
            builder_.setRuleTimer(node, *model->timer);
        }
    }
    setAction(node, chosen_);
    return node;
}

/// A standing rule that does just the same would go on after the end. One that has other calls stays, and so does one
/// behind a rule with another number, as the operator's voicemail rule may be.
void Activation::endStandingRules(const Rule& until) {
    for (const auto media : {Media::Audio, Media::Video}) {
        for (const auto* rule : section_.rulesOf(service_, media)) {
            if (!concerns(*rule) || rule->deactivated || rule->effect != until.effect ||
                (until.audio && !until.video && rule->video)) {
                continue;
            }
            if (!keepsNumber(until.target, rule->target, rule->country)) {
                break;
            }
            builder_.setDeactivated(nodeOf(*rule));
        }
    }
}

void Activation::writeOwnRule() {
    if (request_.end && *request_.end <= section_.now) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the end, {}, is in the past; it is now {}", formatTime(*request_.end),
                                formatTime(section_.now)),
                    Reason::PastEnd);
    }
    checkOwnName();
    const auto period = ownPeriod();
    const auto refuse = [this](std::string_view reason) {
        throw Error(ErrorCode::NotProvisioned, fmt::format("the rule \"{}\" cannot be made: {}", *ownId_, reason),
                    Reason::RuleRefused);
    };
    if (chosen_ == nullptr && !policy_.createRules) {
        refuse("the line is set not to create any (create-rules)");
    }
    if (const auto name = forbiddenCondition(document_.root, service_.element, ownConditions(request_, service_),
                                             request_.options.media, period.has_value())) {
        refuse(fmt::format("the server's capabilities forbid the condition {}; {}", *name,
                           name == "media" ? "leave \"media\" out" : "ask the operator"));
    }
    auto node = ownRuleNode(period);
    auto own = readRule(node);
    if (media_.size() > 1) {
        own.bothMedia = true;
        own.audio = own.video = false;
    }
    checkNobodyIsFreed(section_, own);
    const auto place = placeForOwnRule(own);
    wakeElement();
    if (!request_.options.rule && own.validity->periodAt(section_.now) != nullptr) {
        endStandingRules(own);
    }
    if (chosen_ != nullptr) {
        auto& nodes = builder_.rules(document_.root);
        nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(chosen_->position));
    }
    insertRule(place, std::move(node));
}

} // namespace xcapclient::simservs
