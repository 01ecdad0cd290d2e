#include "simservs/view.hpp"

#include "simservs/names.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

/// Joins each rule that bars "other identities" with one that lets a list through (TS 34.229-5 8.18, option 2).
void joinPairs(Section& section) {
    const auto* exceptService = serviceWith(section.element, {Condition::AllExcept});
    if (exceptService == nullptr) {
        return;
    }
    // Halves that agree in rule-deactivated are joined first.
    for (const bool strict : {true, false}) {
        const auto shape = [strict](const Rule& rule) {
            return std::array{rule.audio, rule.video, strict && rule.deactivated};
        };
        const auto unclaimed = [](const Rule& rule, Condition condition) {
            return rule.service == nullptr && rule.furtherConditions.empty() &&
                   rule.conditions == Conditions{condition};
        };
        std::map<std::array<bool, 3>, std::set<std::size_t>> allowing;
        for (std::size_t index = 0; index < section.rules.size(); ++index) {
            if (const auto& rule = section.rules[index];
                unclaimed(rule, Condition::Listed) && rule.effect == Effect::Allow) {
                allowing[shape(rule)].insert(index);
            }
        }
        for (std::size_t index = 0; index < section.rules.size(); ++index) {
            auto& rule = section.rules[index];
            auto& halves = allowing[shape(rule)];
            if (unclaimed(rule, Condition::OtherIdentity) &&
                (rule.effect == Effect::Bar || rule.effect == Effect::Nothing) && !halves.empty()) {
                // The nearest list before it, else the first after it. Any other is somebody else's.
                const auto following = halves.lower_bound(index);
                const auto half = following == halves.begin() ? following : std::prev(following);
                rule.allowHalf = *half;
                rule.service = section.rules[*half].service = exceptService;
                halves.erase(half);
            }
        }
    }
}

/// Beside a rule for voice calls, one that names audio and video is for video calls. Without, it is for both kinds.
void readBothMedia(Section& section) {
    const bool allowsVoice = std::ranges::any_of(section.rules, &Rule::allowsEveryCall);
    std::set<const Service*> withVoiceRule;
    for (const auto& rule : section.rules) {
        if (rule.service != nullptr && !rule.video) {
            withVoiceRule.insert(rule.service);
        }
    }
    for (auto& rule : section.rules) {
        const auto sharesCalls = [&rule](const Service* service) {
            return rule.owner() != nullptr ? service == rule.owner() : rule.conditions.includes(service->conditions);
        };
        const bool isTwin =
            allowsVoice && rule.effect == Effect::Allow && rule.conditions.empty() && rule.furtherConditions.empty();
        if (rule.audio && rule.video && !isTwin && std::ranges::none_of(withVoiceRule, sharesCalls)) {
            rule.bothMedia = true;
            rule.audio = rule.video = false;
        }
    }
}

void readRules(const xml::Node& ruleset, std::string_view country, Section& section) {
    for (std::size_t position = 0; position < ruleset.children.size(); ++position) {
        if (ruleset.children[position].is(cp("rule"))) {
            auto& rule =
                section.rules.emplace_back(Rule::read(ruleset.children[position], row(section.element).kind, country));
            rule.position = position;
            if (rule.furtherConditions.empty() && rule.effect != Effect::Allow && rule.effect != Effect::Unreadable) {
                rule.service = serviceWith(section.element, rule.conditions);
            } else if (rule.validity && rule.furtherConditions.size() == 1 && rule.acts()) {
                const auto* service = serviceWith(section.element, rule.conditions);
                rule.timedService = service != nullptr && !service->takesIdentities() ? service : nullptr;
            }
        }
    }
    joinPairs(section);
    readBothMedia(section);
    std::set<std::tuple<const Service*, bool, bool>> seen;
    for (auto& rule : section.rules) {
        rule.fallback = rule.service != nullptr && rule.service->takesTarget() &&
                        !seen.emplace(rule.service, rule.audio, rule.video).second;
    }
}

/// Whether a rule stands where it is not read: beside the ruleset, in a second one, or in a second service element.
bool hasStrayRules(const xml::Node& root, const Section& section) {
    const auto isStray = [&section](const xml::Node& node) {
        if (&node == section.ruleset) {
            return std::ranges::any_of(
                node.children, [](const xml::Node& child) { return !child.is(cp("rule")) && holdsAction(child); });
        }
        return holdsAction(node) || (node.is(cp("ruleset")) && node.child(cp("rule")) != nullptr);
    };
    const auto& names = row(section.element);
    return std::ranges::any_of(root.children, [&names, &isStray](const xml::Node& element) {
        return (element.is(ss(names.name)) || element.is(ss(names.misspelling))) &&
               std::ranges::any_of(element.children, isStray);
    });
}

Section readSection(const xml::Node& root, Element element, const LineFacts& facts) {
    Section section{.element = element, .node = findElement(root, element), .now = facts.now};
    if (section.node == nullptr) {
        return section;
    }
    const auto& node = *section.node;
    const auto active = parseBoolean(node.attribute(activeAttribute).value_or("true"));
    if (!active) {
        section.flaw = fmt::format("active=\"{}\", which is neither true nor false",
                                   text::excerpt(node.attribute(activeAttribute).value_or("")));
    }
    section.active = active.value_or(false);
    section.passwordRequired = parseBoolean(node.attribute(ss("password-required")).value_or("")).value_or(false);
    if (const auto* behaviour = node.child(behaviourName)) {
        section.restricts = behaviour->text() != notRestricted;
    }
    if (const auto* timer = node.child(timerName)) {
        section.timer = text::parseUnsigned(timer->text());
    }
    section.ruleset = section.holdsRules() ? node.child(cp("ruleset")) : nullptr;
    if (section.ruleset != nullptr) {
        readRules(*section.ruleset, facts.country, section);
    }
    if (active && section.holdsRules() && hasStrayRules(root, section)) {
        section.flaw = "rules in a second ruleset, or outside any";
    }
    return section;
}

bool offersMedia(const xml::Node& capability, Media media) {
    const auto isMedia = [](const xml::Node& child) { return child.is(ss("media")); };
    return capability.child(ss("no-media")) == nullptr &&
           (std::ranges::none_of(capability.children, isMedia) ||
            std::ranges::any_of(capability.children, [&isMedia, media](const xml::Node& child) {
                return isMedia(child) && child.text() == (media == Media::Video ? "video" : "audio");
            }));
}

} // namespace

const Service* serviceWith(Element element, Conditions conditions) {
    const auto* found = std::ranges::find_if(services, [element, conditions](const Service& service) {
        return service.element == element &&
               (service.conditions == conditions || (!conditions.empty() && service.otherConditions == conditions));
    });
    return found == services.end() ? nullptr : found;
}

std::vector<xml::Binding> usualBindings() {
    return {{"", std::string(simservsSpace)},
            {"ss", std::string(simservsSpace)},
            {"cp", std::string(policySpace)},
            {"ocp", std::string(omaSpace)}};
}

xml::Document parseDocument(std::string_view bytes, std::string_view charset) {
    auto document = xml::parse(bytes, {usualBindings(), std::string(charset)});
    if (!document.root.is(ss("simservs"))) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("the root element is <{}> of namespace {}, not <simservs> of TS 24.623",
                                text::excerpt(document.root.value), text::excerpt(document.root.space.uri())));
    }
    return document;
}

const xml::Node* findElement(const xml::Node& root, Element element) {
    const auto* node = root.child(ss(row(element).name));
    return node != nullptr || row(element).misspelling.empty() ? node : root.child(ss(row(element).misspelling));
}

xml::Node* findElement(xml::Node& root, Element element) {
    return const_cast<xml::Node*>(findElement(std::as_const(root), element));
}

std::optional<std::string_view> forbiddenCondition(const xml::Node& root, Element element, Conditions conditions,
                                                   std::optional<Media> media, bool timed) {
    const auto* capabilities = root.child(ss(row(element).capabilities));
    const auto* offered = capabilities != nullptr ? capabilities->child(ss("serv-cap-conditions")) : nullptr;
    if (offered == nullptr) {
        return std::nullopt;
    }
    std::vector<std::pair<std::string_view, bool>> needs{
        {"unconditional", conditions.empty() && !timed},
        {"validity", timed},
        {"identity", conditions.has(Condition::Listed) || conditions.has(Condition::AllExcept)},
        {"other-identity", conditions.has(Condition::OtherIdentity)}};
    for (std::size_t index = 0; index < conditionNames.size(); ++index) {
        needs.emplace_back(conditionNames[index], conditions.has(static_cast<Condition>(index)));
    }
    for (const auto& [name, needed] : needs) {
        const auto* capability = offered->child(ss(fmt::format("serv-cap-{}", name)));
        if (needed && capability != nullptr &&
            !parseBoolean(capability->attribute(ss("provisioned")).value_or("")).value_or(true)) {
            return name;
        }
    }
    const auto* mediaCapability = offered->child(ss("serv-cap-media"));
    if (media && mediaCapability != nullptr && !offersMedia(*mediaCapability, *media)) {
        return "media";
    }
    return std::nullopt;
}

std::vector<const Rule*> Section::rulesOf(const Service& service, Media media) const {
    std::vector<const Rule*> found;
    for (const auto& rule : rules) {
        if (rule.service == &service && rule.effect != Effect::Allow && rule.video == (media == Media::Video)) {
            found.push_back(&rule);
        }
    }
    return found;
}

bool Section::hasRuleOf(const Service& service, Media media) const {
    return std::ranges::any_of(rules, [&service, media](const Rule& rule) {
        return rule.owner() == &service && rule.effect != Effect::Allow && rule.variant() == media;
    });
}

const Rule* Section::ruleInForce(const Service& service, Media media, Time time) const {
    const Rule* best = nullptr;
    auto latestEnd = Time::min();
    for (const auto& rule : rules) {
        if (rule.owner() != &service || rule.variant() != media || !live(rule) || !rule.acts()) {
            continue;
        }
        const auto* period = rule.validity ? rule.validity->periodAt(time) : nullptr;
        // The first rule that matches forwards (TS 24.604 4.9.1). Barring lasts as long as any rule does.
        if (!rule.validity || (period != nullptr && service.takesTarget())) {
            return &rule;
        }
        if (period != nullptr && period->until.time > latestEnd) {
            best = &rule;
            latestEnd = period->until.time;
        }
    }
    return best;
}

const Rule* Section::ruleToTurnRound(const Service& service) const {
    const auto found = std::ranges::find_if(rules, &Rule::allowsEveryCall);
    return service.conditions.empty() && found != rules.end() ? &*found : nullptr;
}

void Section::requireReadable(std::string_view what) const {
    if (!flaw.empty()) {
        throw Error(ErrorCode::BadResponse,
                    fmt::format("reading the document: <{}> has {}, so the state of {} is unknown; ask the operator",
                                node->local(), flaw, what));
    }
}

std::vector<const Rule*> Section::rulesToMarkFor(bool acts) const {
    // A cp:many without exceptions is everybody, and so are the "other identities" while no rule names any.
    const bool nobodyIsNamed = std::ranges::all_of(
        rules, [](const Rule& rule) { return rule.deactivated || rule.identityConditions.empty(); });
    const auto opens = [nobodyIsNamed](const Rule& rule) {
        const bool forEverybody = (rule.conditions == Conditions{Condition::AllExcept} && rule.identities.empty()) ||
                                  (rule.conditions == Conditions{Condition::OtherIdentity} && nobodyIsNamed);
        return !rule.deactivated && (rule.allowsEveryCall() || (forEverybody && rule.effect == Effect::Allow &&
                                                                rule.furtherConditions.empty() && !rule.video));
    };
    // A rule that allows wins over all that bar (TS 24.611 4.9.1). Without it, those would wake.
    const bool allowsAll = acts && std::ranges::any_of(rules, opens);
    std::vector<const Rule*> found;
    for (const auto& rule : rules) {
        // The halves of an icb-except pair are switched together.
        const bool wouldWake = rule.effect == Effect::Bar || rule.effect == Effect::Unreadable || rule.allowHalf ||
                               (rule.effect == Effect::Allow && rule.service != nullptr);
        if (!rule.deactivated && (!active || (allowsAll && (wouldWake || opens(rule))))) {
            found.push_back(&rule);
        }
    }
    return found;
}

View::View(const xml::Document& document, const LineFacts& facts) : facts_(facts) {
    std::map<std::string, unsigned> uses;
    for (const auto& each : elements) {
        auto& section = sections_.at(static_cast<std::size_t>(each.element));
        section = readSection(document.root, each.element, facts);
        for (auto& rule : section.rules) {
            if (rule.service != nullptr) {
                rule.label = labelOf(rule.service->name, rule.variant());
                continue;
            }
            // Servers reuse an id in another service element, or leave it out.
            rule.label = std::string(rulePrefix) + rule.id;
            while (const auto earlier = uses[rule.label]++) {
                rule.label += fmt::format("#{}", earlier + 1);
            }
        }
    }
    noteRulesInForce();
}

std::vector<PlacedRule> View::rules() const {
    std::vector<PlacedRule> all;
    for (const auto& section : sections_) {
        for (const auto& rule : section.rules) {
            all.push_back({section, rule});
        }
    }
    return all;
}

void View::setTime(Time time) {
    facts_.now = time;
    for (auto& section : sections_) {
        section.now = time;
    }
}

void View::noteRulesInForce() {
    for (const auto& service : services) {
        for (const auto media : {Media::Audio, Media::Video}) {
            const auto* rule =
                service.takesTarget() ? (*this)[service.element].ruleInForce(service, media, facts_.now) : nullptr;
            if (rule != nullptr && (rule->validity || rule->fallback)) {
                facts_.lastInForce[labelOf(service.name, media)] = rule->id;
            } else if (rule != nullptr) {
                facts_.lastInForce.erase(labelOf(service.name, media));
            }
        }
    }
}

std::string labelOf(std::string_view name, Media media) {
    return std::string(name) + (media == Media::Video ? "/video" : "");
}

} // namespace xcapclient::simservs
