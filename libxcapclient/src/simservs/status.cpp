#include "simservs/status.hpp"

#include "simservs/foreign.hpp"
#include "simservs/own_rule.hpp"
#include "simservs/precedence.hpp"
#include "simservs/version.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>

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

State serviceState(const View& view, const Service& service, Media media) {
    const auto& section = view[service.element];
    if (!service.hasRules()) {
        return section.node == nullptr
                   ? State::NotProvisioned
                   : stateFor(section.active && (service.kind() == Kind::Switch || section.restricts));
    }
    if (const auto* rule = leadingRule(section, service, media)) {
        return stateFor(section.live(*rule) && rule->acts());
    }
    return section.hasRuleOf(service, media) || (media == Media::Audio && section.ruleToTurnRound(service) != nullptr)
               ? State::Inactive
               : State::NotProvisioned;
}

/// Members that are not provisioned do not count. A group is off only once nothing is left that deactivating it would
/// switch off.
State groupState(const View& view, const Subject& group, std::optional<Media> media) {
    auto state = State::NotProvisioned;
    bool videoIsOn = false;
    for (const auto& service : group.members) {
        if (const auto member = serviceState(view, service, media.value_or(Media::Audio));
            member != State::NotProvisioned) {
            state = state == State::NotProvisioned || state == member ? member : State::Mixed;
        }
        videoIsOn = videoIsOn || (!media && serviceState(view, service, Media::Video) == State::Active);
    }
    if (videoIsOn || !rulesToSweep(view, group, media).empty()) {
        return state == State::Active ? State::Active : State::Mixed;
    }
    const auto swept = [&group](PlacedRule each) { return isSweptBy(group, each.section, each.rule); };
    return state == State::NotProvisioned && std::ranges::any_of(view.rules(), swept) ? State::Inactive : state;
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
        // A timed rule that takes all of another service's calls does so in the name of its own.
        const auto* owner = each.total && each.rule->owner() != rule.owner() ? each.rule->owner() : nullptr;
        auto label = owner != nullptr ? labelOf(owner->name, each.rule->variant()) : each.rule->label;
        label = label == status.service ? each.rule->ownLabel() : label;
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

/// Of a service whose rule in force is a timed one. Barring goes on while another such rule follows at once.
void showPeriod(Status& status, const Section& section, const Rule& rule) {
    constexpr unsigned mostFollowing = 100;
    auto period = *rule.validity->periodAt(section.now);
    const auto* next = section.ruleInForce(*rule.owner(), rule.variant(), period.until.time);
    for (unsigned count = 0; next != nullptr && next->effect == Effect::Bar && count < mostFollowing; ++count) {
        period.until = next->validity->periodAt(period.until.time)->until;
        next = section.ruleInForce(*rule.owner(), rule.variant(), period.until.time);
    }
    status.start = Validity{{period}}.start();
    status.end = Validity{{period}}.end();
    if (status.end && next != nullptr && next->effect == Effect::Forward) {
        status.then = next->target;
        status.thenNumber = dialledNumber(next->target);
    }
}

/// A rule for voice takes video calls too, unless it names audio beside a rule for video, or that rule is in force.
unsigned classesTakenBy(const Section& section, const Rule& rule) {
    if (rule.video) {
        return videoClass;
    }
    const bool leavesVideo = rule.audio ? section.hasRuleOf(*rule.owner(), Media::Video)
                                        : section.ruleInForce(*rule.owner(), Media::Video, section.now) != nullptr;
    return voiceClass | (leavesVideo ? 0 : videoClass);
}

Status serviceStatus(const View& view, const Service& service, Media media) {
    const auto& section = view[service.element];
    Status status{labelOf(service.name, media), serviceState(view, service, media)};
    if (const auto* rule = leadingRule(section, service, media)) {
        if (service.takesTimer()) {
            status.timer = rule->timer ? rule->timer : section.timer;
        }
        if (service.takesIdentities()) {
            status.identities = shownList(section, *rule, media);
        }
        if (rule->effect == Effect::Forward || rule->effect == Effect::Unregistered) {
            status.flags = withDefaults(rule->flags);
        }
        if (status.state == State::Active) {
            showOverrides(status, *rule, overridesNow(view, section, *rule));
            status.activeClasses = classesTakenBy(section, *rule);
        }
        if (rule->validity) {
            showPeriod(status, section, *rule);
        }
    }
    showTarget(status, lastTarget(view, service, media));
    if (service.kind() == Kind::Restriction && section.node != nullptr) {
        status.perCall = section.active;
    } else if (service.kind() == Kind::Barring && section.node != nullptr) {
        status.passwordRequired = section.passwordRequired;
    }
    if (media == Media::Video && status.state != State::Active && liveRuleForAllMedia(section, service) != nullptr) {
        status.overriddenBy.emplace_back(service.name);
        status.notes.push_back(fmt::format("video calls follow {}, which is active", service.name));
    }
    return status;
}

void addVariants(const View& view, const Service& service, std::vector<Status>& statuses) {
    statuses.push_back(statusOf(view, Subject::of(service)));
    if (view[service.element].hasRuleOf(service, Media::Video)) {
        statuses.push_back(statusOf(view, Subject::of(service), Media::Video));
    }
}

/// Members that are not provisioned do not count. A target is shown where they all have the same.
Status groupStatus(const View& view, const Subject& group, std::optional<Media> media) {
    const auto variant = media.value_or(Media::Audio);
    Status status{labelOf(group.name, variant), groupState(view, group, media)};
    std::set<std::string> targets;
    std::set<std::string> overriding;
    std::string target;
    for (const auto& service : group.members) {
        const auto member = serviceStatus(view, service, variant);
        if (member.state == State::NotProvisioned) {
            continue;
        }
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

Status singleRuleStatus(const View& view, const Section& section, const Rule& rule, const std::string& label) {
    Status status{label, stateOf(section, rule)};
    showTarget(status, rule.target);
    if (!rule.identities.empty()) {
        status.identities = rule.identities;
    }
    if (rule.conditions.has(Condition::Listed)) {
        status.callers = rule.identities;
    }
    if (rule.conditions.has(Condition::Anonymous)) {
        status.anonymous = true;
    }
    if (rule.validity) {
        status.start = rule.validity->start();
        status.end = rule.validity->end();
        status.expired = rule.expired(section.now);
    }
    status.summary = summarise(section, rule);
    status.version = versionOf(view, section, rule);
    if (const auto* service = serviceNarrowedBy(section.element, rule); service != nullptr && rule.service == nullptr) {
        status.narrows = labelOf(service->name, rule.variant());
    }
    status.group = groupOf(section);
    if (row(section.element).kind == Kind::Barring) {
        status.passwordRequired = section.passwordRequired;
    }
    return status;
}

Status namedRuleStatus(const View& view, const std::string& label) {
    const auto found = findRule(view, label);
    if (!found) {
        return {label};
    }
    auto status = singleRuleStatus(view, found->section, found->rule, label);
    if (status.state == State::Active && found->rule.acts()) {
        showOverrides(status, found->rule, overridesOf(view, found->section, found->rule));
    }
    return status;
}

} // namespace

const Rule* leadingRule(const Section& section, const Service& service, Media media) {
    if (const auto* rule = section.ruleInForce(service, media, section.now)) {
        return rule;
    }
    const auto rules = section.rulesOf(service, media);
    const auto best = std::ranges::min_element(
        rules, {}, [](const Rule* rule) { return rule->deactivated ? 2 : (rule->acts() ? 0 : 1); });
    return best == rules.end() ? nullptr : *best;
}

std::string lastTarget(const View& view, const Service& service, Media media) {
    const auto& section = view[service.element];
    const auto& known = view.facts().lastInForce;
    if (const auto last = known.find(labelOf(service.name, media)); last != known.end()) {
        const auto* inForce = section.ruleInForce(service, media, section.now);
        for (const auto& rule : section.rules) {
            if (inForce == nullptr && rule.id == last->second && rule.owner() == &service && !rule.target.empty()) {
                return rule.target;
            }
        }
    }
    const auto* leading = leadingRule(section, service, media);
    return leading != nullptr ? leading->target : std::string();
}

void requireReadable(const View& view, const Subject& subject) {
    if (subject.isRule()) {
        requireRule(view, subject.rule);
    }
    for (const auto& service : subject.members) {
        view[service.element].requireReadable(service.name);
    }
}

Status statusOf(const View& view, const Subject& subject, std::optional<Media> media) {
    if (subject.isRule()) {
        return namedRuleStatus(view, subject.rule);
    }
    auto status = subject.isGroup() ? groupStatus(view, subject, media)
                                    : serviceStatus(view, subject.members.front(), media.value_or(Media::Audio));
    status.otherRules = otherRulesOf(view, subject, media);
    status.version = versionOf(view, subject);
    return status;
}

Report reportOn(const View& view, const Request& request) {
    const auto media = request.options.media;
    Report report{statusOf(view, request.subject, media)};
    if (request.subject.isRule()) {
        report.members.push_back(report.subject);
    }
    for (const auto& service : request.subject.members) {
        if (media) {
            report.members.push_back(statusOf(view, Subject::of(service), media));
        } else {
            addVariants(view, service, report.members);
            if (const auto& last = report.members.back(); last.state == State::Active &&
                                                          last.service == labelOf(service.name, Media::Video) &&
                                                          report.subject.state != State::Active) {
                report.subject.notes.push_back(fmt::format("{} is active", last.service));
            }
        }
    }
    return report;
}

std::map<std::string, State> knownStates(const View& view) {
    std::map<std::string, State> states;
    for (const auto& service : services) {
        if (view[service.element].flaw.empty()) {
            states.emplace(service.name, serviceState(view, service, Media::Audio));
        }
    }
    const auto isKnown = [&view](const Service& service) { return view[service.element].flaw.empty(); };
    for (const auto& group : groups) {
        if (std::ranges::all_of(group.members(), isKnown)) {
            states.emplace(group.name, groupState(view, {group.name, group.members()}, std::nullopt));
        }
    }
    return states;
}

State stateOf(const Section& section, const Rule& rule) {
    return stateFor(section.pending(rule) && (rule.mayAct() || rule.effect == Effect::Allow));
}

std::string_view groupOf(const Section& section) {
    return section.element == Element::Diversion
               ? "all-forwarding"
               : (section.element == Element::IncomingBarring ? "incoming-barring" : "outgoing-barring");
}

std::vector<Status> knownStatuses(const View& view) {
    std::vector<Status> statuses;
    for (const auto& service : services) {
        if (view[service.element].flaw.empty()) {
            addVariants(view, service, statuses);
        }
    }
    for (const auto& [section, rule] : view.rules()) {
        if (rule.service == nullptr && section.flaw.empty()) {
            statuses.push_back(singleRuleStatus(view, section, rule, rule.label));
        }
    }
    return statuses;
}

std::map<std::string, Status> statusesByName(const View& view) {
    std::map<std::string, Status> statuses;
    for (auto& status : knownStatuses(view)) {
        statuses.emplace(status.service, std::move(status));
    }
    for (const auto& [section, rule] : view.rules()) {
        if (rule.service != nullptr && section.flaw.empty()) {
            statuses.emplace(rule.ownLabel(), singleRuleStatus(view, section, rule, rule.ownLabel()));
        }
    }
    return statuses;
}

std::vector<Status> allStatuses(const View& view) {
    requireReadable(view, {.members = services});
    return knownStatuses(view);
}

} // namespace xcapclient::simservs
