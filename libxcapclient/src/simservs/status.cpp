#include "simservs/status.hpp"

#include "simservs/names.hpp"
#include "simservs/precedence.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <set>
#include <xcapclient/error.hpp>

namespace xcapclient {

std::string_view name(State state) {
    constexpr std::array names{"active", "inactive", "not-provisioned", "mixed"};
    return names.at(static_cast<std::size_t>(state));
}

} // namespace xcapclient

namespace xcapclient::simservs {
namespace {

State stateFor(bool active) {
    return active ? State::Active : State::Inactive;
}

void showTarget(Status& status, const std::string& target) {
    if (!target.empty()) {
        status.target = target;
        status.number = dialledNumber(target);
    }
}

void showOverrides(Status& status, const Rule& rule, const std::vector<Override>& overrides) {
    constexpr std::size_t mostNamed = 3;
    std::set<std::string> total;
    std::set<std::string> partial;
    for (const auto& each : overrides) {
        const auto label = each.rule->label == status.service ? "rule/" + each.rule->id : each.rule->label;
        if (each.total) {
            total.insert(label);
        } else if (!each.intended || (each.rule->effect == Effect::Forward && each.rule->stage() == rule.stage())) {
            partial.insert(label);
        }
    }
    status.overriddenBy.assign(total.begin(), total.end());
    if (total.empty() && !partial.empty()) {
        std::vector<std::string> named(partial.begin(), partial.end());
        if (named.size() > mostNamed) {
            named.resize(mostNamed);
            named.emplace_back("...");
        }
        status.notes.push_back(fmt::format("some of its calls are decided by {}", text::join(named, ", ")));
    }
}

/// Live rules for listed callers add up.
std::vector<std::string> shownList(const Section& section, const Rule& leading, Media media) {
    if (!leading.conditions.has(Condition::Listed) || !section.live(leading)) {
        return section.listOf(leading);
    }
    std::vector<std::string> list;
    std::set<std::string_view> seen;
    for (const auto* rule : section.rulesOf(*leading.service, media)) {
        for (const auto& identity : rule->identities) {
            if (section.live(*rule) && rule->effect == leading.effect && seen.insert(identity).second) {
                list.push_back(identity);
            }
        }
    }
    return list;
}

Status ruleServiceStatus(const View& view, const Service& service, Media media) {
    const auto& section = view[service.element];
    Status status{labelOf(service.name, media)};
    if (const auto* rule = leadingRule(section, service, media)) {
        status.state = stateFor(section.live(*rule) && rule->acts());
        showTarget(status, rule->target);
        if (service.takesTimer()) {
            status.timer = rule->timer ? rule->timer : section.timer;
        }
        if (service.takesIdentities()) {
            status.identities = shownList(section, *rule, media);
        }
        if (rule->effect == Effect::Forward || rule->effect == Effect::Unregistered) {
            status.flags = rule->flags;
            for (const auto& flag : forwardingFlags) {
                status.flags.emplace(flag.name, flag.byDefault);
            }
        }
        if (status.state == State::Active) {
            showOverrides(status, *rule, overridesOf(view, section, *rule));
        }
    } else if (media == Media::Audio && section.ruleToTurnRound(service) != nullptr) {
        status.state = State::Inactive;
    }
    if (service.kind() == Kind::Barring && section.node != nullptr) {
        status.passwordRequired = section.passwordRequired;
    }
    if (media == Media::Video && status.state != State::Active && liveRuleForAllMedia(section, service) != nullptr) {
        status.overriddenBy.emplace_back(service.name);
        status.notes.push_back(fmt::format("video calls follow {}, which is active", service.name));
    }
    return status;
}

Status serviceStatus(const View& view, const Service& service, Media media) {
    if (service.hasRules()) {
        return ruleServiceStatus(view, service, media);
    }
    const auto& section = view[service.element];
    Status status{std::string(service.name)};
    if (section.node != nullptr) {
        status.state = stateFor(section.active && (service.kind() == Kind::Switch || section.restricts));
        if (service.kind() == Kind::Restriction) {
            status.perCall = section.active;
        }
    }
    return status;
}

void addVariants(const View& view, const Service& service, std::vector<Status>& statuses) {
    statuses.push_back(serviceStatus(view, service, Media::Audio));
    if (!view[service.element].rulesOf(service, Media::Video).empty()) {
        statuses.push_back(serviceStatus(view, service, Media::Video));
    }
}

/// Members that are not provisioned do not count. A target is shown where they all have the same.
Status groupStatus(const View& view, const Subject& group, Media media) {
    Status status{labelOf(group.name, media)};
    std::set<std::string> targets;
    std::set<std::string> overriding;
    std::string target;
    for (const auto& service : group.members) {
        const auto member = serviceStatus(view, service, media);
        if (member.state == State::NotProvisioned) {
            continue;
        }
        status.state =
            status.state == State::NotProvisioned || status.state == member.state ? member.state : State::Mixed;
        target = member.target.value_or("");
        targets.insert(partyKey(target));
        status.timer = member.timer ? member.timer : status.timer;
        if (member.passwordRequired) {
            status.passwordRequired = *member.passwordRequired || status.passwordRequired.value_or(false);
        }
        for (const auto& other : member.overriddenBy) {
            if (std::ranges::find(group.members, other, &Service::name) == group.members.end() &&
                overriding.insert(other).second) {
                status.overriddenBy.push_back(other);
            }
        }
    }
    if (targets.size() == 1) {
        showTarget(status, target);
    }
    return status;
}

std::string_view verbFor(const Section& section, const Rule& rule) {
    const bool incoming = section.element == Element::IncomingBarring;
    switch (rule.effect) {
    case Effect::Forward:
    case Effect::Unregistered:
        return "forward";
    case Effect::Bar:
        return incoming ? "bar incoming" : "bar outgoing";
    case Effect::Allow:
        return incoming ? "allow incoming" : "allow outgoing";
    default:
        return rule.effect == Effect::Nothing && rule.furtherElements.empty() ? "no action" : "unknown action";
    }
}

/// Such as "forward on anonymous, validity".
std::string summarise(const Section& section, const Rule& rule) {
    std::vector<std::string> conditions;
    if (const auto* node = section.nodeOf(rule).child(cp("conditions"))) {
        for (const auto& child : node->children) {
            if (child.isElement() && !child.is(markerName) && !child.is(timerName)) {
                conditions.push_back(child.is(ss("media")) ? child.text() : std::string(child.local()));
            }
        }
    }
    const auto verb = verbFor(section, rule);
    return conditions.empty() ? fmt::format("{} always", verb)
                              : fmt::format("{} on {}", verb, text::excerpt(text::join(conditions, ", ")));
}

Status foreignStatus(const Section& section, const Rule& rule) {
    const bool doesSomething =
        rule.effect != Effect::Unregistered && (rule.effect != Effect::Nothing || !rule.furtherElements.empty());
    Status status{rule.label, stateFor(section.live(rule) && doesSomething)};
    showTarget(status, rule.target);
    if (!rule.identities.empty()) {
        status.identities = rule.identities;
    }
    status.summary = summarise(section, rule);
    return status;
}

} // namespace

const Rule* leadingRule(const Section& section, const Service& service, Media media) {
    const auto rules = section.rulesOf(service, media);
    const auto best = std::ranges::min_element(
        rules, {}, [](const Rule* rule) { return rule->deactivated ? 2 : (rule->acts() ? 0 : 1); });
    return best == rules.end() ? nullptr : *best;
}

std::string heldTarget(const Section& section, const Rule* leading, const Service& service) {
    if (leading != nullptr && !leading->target.empty()) {
        return leading->target;
    }
    for (const auto media : {Media::Audio, Media::Video}) {
        for (const auto* rule : section.rulesOf(service, media)) {
            if (!rule->target.empty()) {
                return rule->target;
            }
        }
    }
    return {};
}

void requireReadable(const View& view, const Subject& subject) {
    for (const auto& service : subject.members) {
        const auto& section = view[service.element];
        if (section.readable) {
            continue;
        }
        const auto active = section.node->attribute(activeAttribute).value_or("true");
        const auto flaw = parseBoolean(active)
                              ? std::string("rules in a second ruleset")
                              : fmt::format("active=\"{}\", which is neither true nor false", text::excerpt(active));
        throw Error(ErrorCode::BadResponse,
                    fmt::format("reading the document: <{}> has {}, so the state of {} is unknown; ask the operator",
                                section.node->local(), flaw, service.name));
    }
}

Status statusOf(const View& view, const Subject& subject, Media media) {
    return subject.isGroup() ? groupStatus(view, subject, media) : serviceStatus(view, subject.members.front(), media);
}

Report reportOn(const View& view, const Request& request) {
    const auto media = request.options.media;
    Report report{statusOf(view, request.subject, media.value_or(Media::Audio))};
    for (const auto& service : request.subject.members) {
        if (media) {
            report.members.push_back(serviceStatus(view, service, *media));
        } else {
            addVariants(view, service, report.members);
        }
    }
    return report;
}

std::vector<Status> allStatuses(const View& view) {
    std::vector<Status> statuses;
    for (const auto& service : services) {
        requireReadable(view, Subject::of(service));
        addVariants(view, service, statuses);
    }
    for (const auto& section : view) {
        for (const auto& rule : section.rules) {
            if (rule.service == nullptr) {
                statuses.push_back(foreignStatus(section, rule));
            }
        }
    }
    return statuses;
}

} // namespace xcapclient::simservs
