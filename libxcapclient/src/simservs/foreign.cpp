#include "simservs/foreign.hpp"

#include "simservs/builder.hpp"
#include "simservs/errors.hpp"
#include "simservs/names.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

bool takesCalls(const Section& section, const Rule& rule, std::optional<Media> media) {
    return rule.service == nullptr && section.pending(rule) && rule.mayAct() && !(media == Media::Audio && rule.video);
}

/// Busy, no answer, not reachable and not logged in exclude each other. Any other conditions may hold together.
bool mayShareCalls(const Subject& subject, const Section& section, const Rule& rule) {
    constexpr std::array outcomes{Condition::Busy, Condition::NoAnswer, Condition::NotReachable,
                                  Condition::NotRegistered};
    const bool anyOutcome =
        std::ranges::none_of(outcomes, [&rule](Condition each) { return rule.conditions.has(each); });
    return std::ranges::any_of(subject.members, [&](const Service& service) {
        return service.element == section.element &&
               (!service.takesTarget() || anyOutcome || rule.conditions.includes(service.conditions));
    });
}

void checkCanBeActivated(const Section& section, const Rule& rule) {
    if (rule.expired(section.now)) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the rule \"{}\" has expired, and would take no call; make it again with a later end",
                                text::excerpt(rule.id)),
                    Reason::PastEnd);
    }
    if (rule.effect == Effect::Unregistered) {
        throw invalidArgs("the rule \"{}\" has no target; make it again with one", text::excerpt(rule.id));
    }
}

} // namespace

std::vector<std::string> otherRulesOf(const View& view, const Subject& subject, std::optional<Media> media) {
    std::vector<std::string> labels;
    std::set<const Rule*> inForce;
    for (const auto& service : services) {
        inForce.insert(view[service.element].ruleInForce(service, media.value_or(Media::Audio), view.facts().now));
    }
    for (const auto& [section, rule] : view.rules()) {
        if (takesCalls(section, rule, media) && !inForce.contains(&rule) && mayShareCalls(subject, section, rule)) {
            labels.push_back(rule.label);
        }
    }
    return labels;
}

bool isSweptBy(const Subject& subject, const Section& section, const Rule& rule) {
    // A member without conditions stands for every rule of its element.
    return subject.isGroup() && rule.service == nullptr && rule.mayAct() &&
           std::ranges::any_of(subject.members, [&section, &rule](const Service& service) {
               return service.element == section.element && rule.conditions.includes(service.conditions);
           });
}

std::vector<PlacedRule> rulesToSweep(const View& view, const Subject& subject, std::optional<Media> media) {
    std::vector<PlacedRule> found;
    for (const auto& [section, rule] : view.rules()) {
        const bool forVoiceAlone = media == Media::Video && rule.audio && !rule.video;
        if (takesCalls(section, rule, media) && !forVoiceAlone && isSweptBy(subject, section, rule)) {
            found.push_back({section, rule});
        }
    }
    return found;
}

std::optional<PlacedRule> findRule(const View& view, std::string_view label) {
    std::optional<PlacedRule> byId;
    for (const auto& [section, rule] : view.rules()) {
        if (rule.label == label) {
            return PlacedRule{section, rule};
        }
        if (!byId && rule.service != nullptr && rule.id == label.substr(rulePrefix.size())) {
            byId.emplace(PlacedRule{section, rule});
        }
    }
    return byId;
}

PlacedRule requireRule(const View& view, std::string_view label) {
    if (const auto found = findRule(view, label)) {
        found->section.requireReadable(text::excerpt(label));
        return *found;
    }
    requireReadableRules(view, label);
    std::vector<std::string_view> labels;
    for (const auto& [section, rule] : view.rules()) {
        if (rule.service == nullptr) {
            labels.push_back(rule.label);
        }
    }
    throw Error(ErrorCode::NotProvisioned,
                fmt::format("the document has no \"{}\"; {}", text::excerpt(label),
                            text::suggestion(label, labels, "`xcapctl status` lists its rules")));
}

void requireReadableRules(const View& view, std::string_view label) {
    for (const auto& section : view) {
        if (section.holdsRules()) {
            section.requireReadable(text::excerpt(label));
        }
    }
}

void switchRule(xml::Document& document, PlacedRule found, const Request& request) {
    const auto& [section, rule] = found;
    if (rule.allowHalf || (rule.service != nullptr && rule.effect == Effect::Allow)) {
        throw invalidArgs("the rule \"{0}\" is one half of {1}, and is not switched alone; name {1}",
                          text::excerpt(rule.id), rule.service->name);
    }
    const Builder builder(document.root, section.element);
    auto& element = builder.element(document.root);
    auto& nodes = builder.ruleset(element).children;
    if (request.options.erase) {
        nodes.erase(nodes.begin() + static_cast<std::ptrdiff_t>(rule.position));
    } else if (request.action == Action::Activate) {
        checkCanBeActivated(section, rule);
        for (const auto* other : section.rulesToMarkFor(rule.mayAct())) {
            if (other != &rule) {
                builder.setDeactivated(nodes[other->position]);
            }
        }
        Builder::clearDeactivated(nodes[rule.position]);
        if (!section.active) {
            element.setAttribute(activeAttribute, "true");
        }
    } else if (!rule.deactivated) {
        builder.setDeactivated(nodes[rule.position]);
    }
}

} // namespace xcapclient::simservs
