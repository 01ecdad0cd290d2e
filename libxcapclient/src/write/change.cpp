#include "write/change.hpp"

#include "simservs/foreign.hpp"
#include "simservs/own_rule.hpp"
#include "simservs/precedence.hpp"
#include "simservs/version.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {
namespace {

using simservs::ErasedList;

/// What a change does to calls that it was not about, without touching their rules.
std::vector<std::string> sideEffects(const WriteResult& result, std::optional<Media> media) {
    std::vector<std::string> notes;
    for (const auto& part : result.changed) {
        const auto& section = result.after->view()[part.element];
        const auto* rule = result.after->rule(part);
        if (rule == nullptr || rule->service == nullptr) {
            continue;
        }
        if (media == Media::Audio && !rule->audio && !rule->video && rule->effect != simservs::Effect::Allow) {
            notes.push_back(fmt::format("the rule of {} is for all media, so video calls follow it too", rule->label));
        }
        const auto barsBesides = [&section, rule](const simservs::Rule& other) {
            return other.service != rule->service && section.live(other) && other.acts();
        };
        if (rule->effect == simservs::Effect::Allow && section.live(*rule) &&
            std::ranges::any_of(section.rules, barsBesides)) {
            notes.emplace_back("the listed callers now get past all other incoming barring too");
        }
    }
    return notes;
}

/// The server does not say which rule it holds on to. So each is left on in turn, then all but each, then all.
std::vector<std::set<std::string>> waysToSpare(const std::vector<simservs::PlacedRule>& rules) {
    constexpr std::size_t mostToTellApart = 5;
    std::set<std::string> all;
    for (const auto& found : rules) {
        all.insert(found.rule.label);
    }
    std::vector<std::set<std::string>> ways;
    if (all.size() <= mostToTellApart) {
        for (const auto& label : all) {
            ways.push_back({label});
        }
        for (const auto& label : all) {
            if (all.size() > 2) {
                ways.emplace_back(all).erase(label);
            }
        }
    }
    if (all.size() > 1) {
        ways.push_back(all);
    }
    return ways;
}

/// The labels of the timed rules that `wanted` switches off, for a message. Empty where there are none.
std::string timedRulesGoingOff(const simservs::IndexedDocument& baseline, const simservs::IndexedDocument& wanted) {
    std::vector<std::string> labels;
    for (const auto& part : baseline.differences(wanted)) {
        const auto* before = baseline.rule(part);
        const auto* after = wanted.rule(part);
        if (before != nullptr && after != nullptr && before->timedService != nullptr && !before->deactivated &&
            after->deactivated) {
            labels.push_back(before->label);
        }
    }
    return text::excerpt(text::join(labels, ", "), 400);
}

/// What might be asked differently, since servers seldom say what they mind. Empty where only the operator can help.
std::string cureFor(const Refusal& refusal, const simservs::Request& request, const simservs::View& baseline) {
    const auto& options = request.options;
    const bool creating = refusal.code == ErrorCode::NotProvisioned;
    const bool takesPlainRules = std::ranges::any_of(baseline, [](const simservs::Section& section) {
        return std::ranges::any_of(section.rules, [](const simservs::Rule& rule) { return rule.media().empty(); });
    });
    const bool hasRules = !request.subject.isRule() && request.subject.members.front().hasRules();
    const bool barring = hasRules && !request.subject.members.front().takesTarget();
    std::vector<std::string> cures;
    for (const auto& [fits, cure] : {
             std::pair{request.hasLocalNumbers(), "with + and the country code before the number"},
             {options.timer.has_value(), R"(without "timer")"},
             {!options.flags.empty(), "without the forwarding flags"},
             {creating && options.media, R"(without "media")"},
             {creating && hasRules && !options.media && !takesPlainRules, R"(with "media" (--media audio))"},
             {refusal.code == ErrorCode::Forbidden && barring && !options.password, "with the barring password"},
         }) {
        if (fits) {
            cures.emplace_back(cure);
        }
    }
    return cures.empty() ? "" : "try it " + text::join(cures, ", or ");
}

/// The rule of one's own that `request` makes. By its part, which finds it under another id too.
const simservs::Rule* ownRuleIn(const simservs::Request& request, const simservs::IndexedDocument& document) {
    const auto& service = request.subject.members.front();
    return document.rule({service.element, simservs::Part::Kind::Rule, *request.ownRuleId(service)});
}

std::string ownRuleFailure(const simservs::Request& request, const Refusal& refusal,
                           const simservs::IndexedDocument& wanted) {
    const auto& own = *ownRuleIn(request, wanted);
    auto message = fmt::format("the rule \"{}\" cannot be made: {}", own.id, refusal.message);
    if (refusal.dropped.empty()) {
        message += fmt::format(". The server may allow no such rule, or not these conditions: {}",
                               text::join(conditionsLost(own, {}), ", "));
        const auto& rules = wanted.view()[request.subject.members.front().element].rules;
        if (own.effect == simservs::Effect::Forward && &own != &rules.back()) {
            message += fmt::format(". It also needs its place before {}", text::excerpt(std::next(&own)->label));
        }
    }
    return message;
}

/// The later rules that get no call while `own` is live.
std::vector<std::string> rulesShadowedBy(const simservs::Section& section, const simservs::Rule& own) {
    std::vector<std::string> labels;
    for (const auto& other : section.rules) {
        if (own.effect == simservs::Effect::Forward && other.position > own.position && other.stage() == own.stage() &&
            section.pending(other) && other.acts() && takesAllCallsOf(own, other)) {
            labels.push_back(other.label);
        }
    }
    return labels;
}

simservs::Report reportOwnRule(const simservs::Request& request, const WriteResult& result) {
    const auto& view = result.after->view();
    const auto& service = request.subject.members.front();
    const auto& own = *ownRuleIn(request, *result.after);
    auto status = statusOf(view, simservs::Subject::find(own.ownLabel()));
    result.addTo(status);
    status.changed = !result.changed.empty();
    status.alsoChanged = result.changedNames();
    std::erase(status.alsoChanged, own.label);

    if (own.service != nullptr) {
        status.notes.push_back(
            fmt::format("the server takes no times, and without them this is a rule of {}", own.label));
    }
    if (own.id != request.options.rule) {
        status.notes.emplace_back("the server has given the rule another name");
    }
    if (request.options.anonymous && request.options.callers) {
        status.notes.emplace_back("it is only for listed callers who also hide their number");
    }
    const auto standsBefore = [&service, &own](const simservs::Rule& other) {
        return other.service == &service && other.position < own.position;
    };
    if (service.takesTarget() && std::ranges::any_of(view[service.element].rules, standsBefore)) {
        status.notes.push_back(
            fmt::format("it stands behind {}, which will take its calls once it is activated", service.name));
    }
    if (const auto labels = rulesShadowedBy(view[service.element], own); !labels.empty()) {
        status.notes.push_back(fmt::format("it takes all calls of {}", text::excerpt(text::join(labels, ", "))));
    }
    return {status, {status}};
}

} // namespace

Change::Change(simservs::Request request, simservs::Policy policy, const Habits& habits)
    : EditGoal(std::move(policy), habits), request_(std::move(request)), erasing_(request_.options.erase) {
    policy_.erasedList = policy_.createRules && habits.takesNewRules ? ErasedList::RuleGoes : ErasedList::Emptied;
}

xml::Document Change::wanted(const simservs::IndexedDocument& baseline) const {
    requireVersion(baseline.view(), request_.subject, request_.options.ifVersion);
    return simservs::edit(baseline.document(), request_, policy_, baseline.view().facts());
}

bool Change::relax(const Refusal& refusal, const simservs::IndexedDocument& baseline) {
    // A group can do without the members that the server will not create.
    if (request_.subject.isGroup() && refusal.code == ErrorCode::NotProvisioned && policy_.createRules) {
        policy_.createRules = false;
        return true;
    }
    if (request_.options.remove || (request_.options.erase && !request_.subject.isRule() &&
                                    request_.subject.members.front().kind() == simservs::Kind::Barring)) {
        const auto refused = policy_.erasedList;
        policy_.erasedList = refused == ErasedList::RuleGoes ? ErasedList::Emptied : ErasedList::Stays;
        if (refused != ErasedList::Stays || request_.options.remove) {
            return refused != ErasedList::Stays;
        }
    }
    if (request_.hasNumbers() && EditGoal::relax(refusal, baseline)) {
        return true;
    }
    if (request_.makesOwnRule()) {
        return relaxOwnRule(refusal);
    }
    // Some servers take no empty target, and let no rule go. A breakdown is no reason to leave a rule on.
    return std::exchange(request_.options.erase, false) || (!refusal.breakdown && spareForeignRules(baseline.view()));
}

/// Each other shape is tried with both spellings of its numbers.
bool Change::relaxOwnRule(const Refusal& refusal) {
    rewindSpelling();
    const bool onlyTimes =
        std::ranges::all_of(refusal.dropped, [](const std::string& name) { return name.starts_with("validity"); });
    if (simservs::passesForAService(request_)) {
        return onlyTimes && std::exchange(policy_.setOwnRulesApart, false);
    }
    return refusal.dropped.empty() && !std::exchange(policy_.appendOwnRules, true);
}

/// A group switches off what it can, and is then `mixed`.
bool Change::spareForeignRules(const simservs::View& view) {
    auto ways = waysToSpare(rulesToSweep(view, request_.subject, request_.options.media));
    if (request_.action != Action::Deactivate || sparings_ >= ways.size()) {
        return false;
    }
    policy_.spared = std::move(ways[sparings_++]);
    request_.options.erase = erasing_;
    return true;
}

std::optional<Refusal> Change::loss(const simservs::IndexedDocument& wanted,
                                    const simservs::IndexedDocument& stored) const {
    const auto* kept = request_.makesOwnRule() ? ownRuleIn(request_, stored) : nullptr;
    if (kept == nullptr) {
        return std::nullopt;
    }
    const auto lost = conditionsLost(*ownRuleIn(request_, wanted), *kept);
    if (lost.empty()) {
        return std::nullopt;
    }
    return Refusal{.message =
                       fmt::format("the server said yes, but did not keep the condition {}", text::join(lost, ", ")),
                   .dropped = lost};
}

void Change::explain(Refusal& refusal, const simservs::IndexedDocument& baseline,
                     const simservs::IndexedDocument& wanted) const {
    if (request_.makesOwnRule()) {
        refusal.message = ownRuleFailure(request_, refusal, wanted);
        refusal.reason = Reason::RuleRefused;
    }
    if (auto cure = cureFor(refusal, request_, baseline.view()); !cure.empty() && refusal.dropped.empty()) {
        refusal.advice = std::move(cure);
    } else if (const auto timed = timedRulesGoingOff(baseline, wanted); !timed.empty() && !request_.subject.isRule()) {
        refusal.advice = timed + " is in force and had to be switched off; the operator may have made it read-only";
    }
}

std::vector<std::string> Change::replacedTargets(const simservs::View& /*before*/) const {
    std::vector<std::string> labels;
    for (const auto* service : switchedBy(request_, policy_)) {
        for (const auto media : {Media::Audio, Media::Video}) {
            if (erasing_ && request_.options.media.value_or(media) == media) {
                labels.push_back(simservs::labelOf(service->name, media));
            }
        }
    }
    return labels;
}

/// Where less was done for a service than was asked.
std::optional<std::string> Change::shortfall(const Status& member) const {
    if (request_.subject.isRule()) {
        return erasing_ ? std::optional(member.service + " is off, but stays, because the server would not erase it")
                        : std::nullopt;
    }
    if (request_.options.remove) {
        const bool kept =
            policy_.erasedList == ErasedList::Stays && member.identities &&
            member.service == simservs::labelOf(request_.subject.name, request_.options.media.value_or(Media::Audio));
        return kept ? std::optional(member.service + " is off, but its last entries stay on the server, because it "
                                                     "takes no empty list; replace the list before you add to it")
                    : std::nullopt;
    }
    if (erasing_ && (member.target || (member.identities && !member.identities->empty()))) {
        return fmt::format("{} is off, but its {} stays on the server, because the server would not erase it",
                           member.service, member.target ? "number" : "list");
    }
    if (request_.action == Action::Activate && member.state == State::NotProvisioned) {
        return fmt::format("{} is not provisioned, and was left out", member.service);
    }
    return std::nullopt;
}

simservs::Report Change::report(const WriteResult& result) const {
    if (request_.options.rule) {
        return reportOwnRule(request_, result);
    }
    if (request_.subject.isRule() && request_.options.erase) {
        // Where ids repeat, the erased rule's name may have passed to another, so it is not looked up.
        Status status{.service = request_.subject.rule, .changed = !result.changed.empty()};
        result.addTo(status);
        return {status, {status}};
    }
    auto report = reportOn(result.after->view(), request_);
    auto& [subject, members] = report;
    auto labels = result.changedNames();
    if (const auto* until = request_.makesOwnRule() ? ownRuleIn(request_, *result.after) : nullptr) {
        std::erase(labels, until->label);
    }

    subject.alsoChanged = labels;
    std::erase(subject.alsoChanged, request_.subject.rule);
    for (const auto& service : request_.subject.members) {
        std::erase(subject.alsoChanged, simservs::labelOf(service.name, request_.options.media.value_or(Media::Audio)));
    }
    members.front().alsoChanged = labels;
    for (auto* status : {&subject, &members.front()}) {
        result.addTo(*status);
        for (const auto& label : policy_.spared) {
            if (statusOf(result.after->view(), simservs::Subject::find(label)).state == State::Active) {
                status->notes.push_back(label + " is still on, because the server would not switch it off");
                subject.state = State::Mixed;
            }
        }
        const auto notes = sideEffects(result, request_.options.media);
        status->notes.insert(status->notes.end(), notes.begin(), notes.end());
    }

    subject.changed = !result.changed.empty();
    for (auto& member : members) {
        std::erase(members.front().alsoChanged, member.service);
        member.changed = member.service == subject.service ? subject.changed : result.changedService(member.service);
        if (const auto note = shortfall(member)) {
            member.notes.push_back(*note);
            subject.notes.push_back(*note);
        }
    }
    return report;
}

} // namespace xcapclient::write
