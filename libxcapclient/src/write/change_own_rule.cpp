// The part of a Change that concerns a rule of one's own: what the server has done to it, and how that is told.
#include "simservs/own_rule.hpp"
#include "simservs/precedence.hpp"
#include "text/text.hpp"
#include "write/change.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <utility>

namespace xcapclient::write {
namespace {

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

} // namespace

/// By its part, which finds it under another id too.
const simservs::Rule* Change::ownRuleIn(const simservs::IndexedDocument& document) const {
    const auto& service = request_.subject.members.front();
    return document.rule({service.element, simservs::Part::Kind::Rule, *request_.ownRuleId(service)});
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

std::optional<Refusal> Change::loss(const simservs::IndexedDocument& wanted,
                                    const simservs::IndexedDocument& stored) const {
    const auto* kept = request_.makesOwnRule() ? ownRuleIn(stored) : nullptr;
    if (kept == nullptr) {
        return std::nullopt;
    }
    const auto lost = conditionsLost(*ownRuleIn(wanted), *kept);
    if (lost.empty()) {
        return std::nullopt;
    }
    return Refusal{.message =
                       fmt::format("the server said yes, but did not keep the condition {}", text::join(lost, ", ")),
                   .dropped = lost};
}

std::string Change::ownRuleFailure(const Refusal& refusal, const simservs::IndexedDocument& wanted) const {
    const auto& own = *ownRuleIn(wanted);
    auto message = fmt::format("the rule \"{}\" cannot be made: {}", own.id, refusal.message);
    if (refusal.dropped.empty()) {
        message += fmt::format(". The server may allow no such rule, or not these conditions: {}",
                               text::join(conditionsLost(own, {}), ", "));
        const auto& rules = wanted.view()[request_.subject.members.front().element].rules;
        if (own.effect == simservs::Effect::Forward && &own != &rules.back()) {
            message += fmt::format(". It also needs its place before {}", text::excerpt(std::next(&own)->label));
        }
    }
    return message;
}

simservs::Report Change::reportOwnRule(const WriteResult& result) const {
    const auto& view = result.after->view();
    const auto& service = request_.subject.members.front();
    const auto& own = *ownRuleIn(*result.after);
    auto status = statusOf(view, simservs::Subject::find(own.ownLabel()));
    result.addTo(status);
    status.changed = !result.changed.empty();
    status.alsoChanged = result.changedNames();
    std::erase(status.alsoChanged, own.label);

    if (own.service != nullptr) {
        status.notes.push_back(
            fmt::format("the server takes no times, and without them this is a rule of {}", own.label));
    }
    if (own.id != request_.options.rule) {
        status.notes.emplace_back("the server has given the rule another name");
    }
    if (request_.options.anonymous && request_.options.callers) {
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

} // namespace xcapclient::write
