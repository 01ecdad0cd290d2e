#include "simservs/activation.hpp"

#include "simservs/conventions.hpp"
#include "simservs/errors.hpp"
#include "simservs/lists.hpp"
#include "simservs/names.hpp"
#include "simservs/own_rule.hpp"
#include "simservs/precedence.hpp"
#include "simservs/status.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace xcapclient::simservs {
namespace {

void collectIds(const xml::Node& node, std::set<std::string_view>& ids) {
    if (const auto id = node.attribute(idAttribute)) {
        ids.insert(*id);
    }
    for (const auto& child : node.children) {
        collectIds(child, ids);
    }
}

std::string idStem(const Service& service, std::optional<Media> media) {
    return std::string(service.name) + (!media ? "" : (*media == Media::Video ? "-video" : "-audio"));
}

std::vector<Media> mediaOfNewRule(const xml::Node& root, const View& view, Element element,
                                  std::optional<Media> asked) {
    if (asked) {
        return {*asked};
    }
    auto usual = usualMedia(view, element);
    std::erase_if(usual, [&](Media media) { return forbiddenCondition(root, element, {}, media) == "media"; });
    return usual;
}

} // namespace

Activation::Activation(xml::Document& document, const Service& service, const Request& request, const Policy& policy,
                       const LineFacts& facts)
    : document_(document), service_(service), request_(request), policy_(policy), view_(document, facts),
      section_(view_[service.element]), builder_(document.root, service.element), spelling_(spellingIn(view_, policy)),
      media_(mediaOfNewRule(document.root, view_, service.element, request.options.media)),
      ownId_(request.ownRuleId(service)),
      chosen_(ownId_ ? findOwnRule(view_, request, service) : (service.takesTarget() ? chooseForwarding() : choose())) {
}

/// The first rule decides, and a later one may be the operator's. Audio passes over an idle rule for all media.
const Rule* Activation::chooseForwarding() const {
    const auto& options = request_.options;
    const auto media = options.media.value_or(Media::Audio);
    const auto rules = section_.rulesOf(service_, media);
    const auto first = std::ranges::find_if(rules, [&options](const Rule* rule) {
        // A rule without an action ends the search, so it must be the one that gets the target.
        const bool decides = !rule->deactivated && rule->effect != Effect::Unregistered;
        return !rule->fallback && (options.media != Media::Audio || rule->audio || decides);
    });
    const auto* leading = leadingRule(section_, service_, media);
    const bool asked = request_.subject.isGroup() || request_.subject.name == service_.name;
    if (leading != nullptr && !leading->validity && section_.live(*leading) && leading->acts() && asked &&
        !request_.target && options.flags.empty() && !(options.timer && leading->timer) &&
        overridesNow(view_, section_, *leading).empty()) {
        return leading; // it does what is asked as it stands
    }
    return first != rules.end() ? *first : (rules.empty() ? nullptr : rules.front());
}

/// Of barring: the first live rule, else the first; one that names audio if audio was asked for.
const Rule* Activation::choose() const {
    const auto media = request_.options.media;
    const auto rules = section_.rulesOf(service_, media.value_or(Media::Audio));
    const auto best = std::ranges::min_element(rules, {}, [media](const Rule* rule) {
        if (rule->deactivated) {
            return media == Media::Audio && rule->audio ? 2 : 3;
        }
        return rule->acts() ? 0 : 1;
    });
    if (best != rules.end()) {
        return *best;
    }
    const auto* allowing = section_.ruleToTurnRound(service_);
    return allowing != nullptr && (!media || (media == Media::Audio && allowing->audio)) ? allowing : nullptr;
}

bool Activation::wantsPair() const {
    if (!service_.conditions.has(Condition::AllExcept)) {
        return false;
    }
    return policy_.exceptStyle == ExceptStyle::Pair ||
           (policy_.exceptStyle == ExceptStyle::Auto && chosen_ == nullptr &&
            std::ranges::any_of(section_.rules, [](const Rule& rule) { return rule.allowHalf.has_value(); }));
}

std::optional<std::string_view> Activation::obstacle() const {
    if (provisioned() || ownId_) { // run() says what stands in the way of a rule of one's own
        return std::nullopt;
    }
    if (!policy_.createRules) {
        return "the line is set not to create any (create-rules)";
    }
    const auto conditions = wantsPair() ? Conditions{Condition::Listed, Condition::OtherIdentity} : service_.conditions;
    if (const auto name = forbiddenCondition(document_.root, service_.element, conditions, request_.options.media)) {
        return name == "media" ? "the server's capabilities forbid one for this media; leave \"media\" out"
                               : "the server's capabilities forbid creating one; ask the operator";
    }
    return std::nullopt;
}

/// A number that the server already holds keeps the server's spelling.
std::string Activation::spell(const Address& address, std::string_view held) const {
    auto uri = address.uri(spelling_);
    const bool keep = address.isNumber() && partyKey(held) == partyKey(uri) &&
                      (!policy_.numberStyle || numberStyle(held) == spelling_.style);
    return keep ? std::string(held) : uri;
}

std::string Activation::target(const Rule* rule) const {
    if (request_.target) {
        return spell(*request_.target, rule != nullptr ? rule->target : "");
    }
    // cfnl follows to the target of the service that was asked for.
    const auto& asked = request_.subject.isGroup() ? service_ : request_.subject.members.front();
    const auto media = request_.options.media.value_or(Media::Audio);
    auto held = request_.options.rule && rule != nullptr ? rule->target : "";
    held = held.empty() ? lastTarget(view_, asked, media) : held;
    // Failing that, a number that only another variant holds.
    for (const auto& other : section_.rules) {
        held = held.empty() && (other.service == &asked || &other == rule) ? other.target : held;
    }
    if (held.empty()) {
        throw invalidArgs("{} needs a target, and the server holds none; give a number or a URI", service_.name);
    }
    return held;
}

std::vector<std::string> Activation::list(const Rule* rule) const {
    const auto* source = rule != nullptr ? rule : leadingRule(section_, service_, Media::Audio);
    auto held = source != nullptr ? section_.listOf(*source) : std::vector<std::string>{};
    if (!request_.identities) {
        if (held.empty()) {
            throw invalidArgs("{} needs identities, and the server holds none; give numbers or URIs", service_.name);
        }
        return held;
    }
    auto spellings = spellingsOf(held);
    std::vector<std::string> result;
    std::set<std::string> seen;
    for (const auto& address : *request_.identities) {
        if (const auto key = partyKey(address.uri(spelling_)); seen.insert(key).second) {
            result.push_back(spell(address, spellings[key]));
        }
    }
    return request_.options.add ? joinedList(std::move(held), result, view_.facts().country) : result;
}

/// Last, unless a forwarding rule would take its calls first. A service's video rules stay before its others.
std::size_t Activation::placeForNewRule() const {
    auto place = std::numeric_limits<std::size_t>::max();
    const bool video = request_.options.media == Media::Video;
    for (const auto& rule : section_.rules) {
        if (!service_.takesTarget() || rule.owner() == nullptr) {
            continue;
        }
        if (rule.owner() == &service_ ? video : service_.conditions.empty() && rule.stage() == Stage::Arrival) {
            place = std::min(place, rule.position);
        } else if (rule.owner() == &service_) {
            place = std::max(place, rule.position + 1);
        }
    }
    return place;
}

/// A rule's id is an xs:ID, so it must be unique in the whole document.
std::string Activation::unusedId(const std::string& stem) const {
    std::set<std::string_view> ids;
    collectIds(document_.root, ids);
    auto id = stem;
    for (unsigned number = 2; ids.contains(id); ++number) {
        id = fmt::format("{}-{}", stem, number);
    }
    return id;
}

xml::Node Activation::barringHalf(std::span<const Media> media) const {
    auto node = builder_.rule(unusedId(idStem(service_, request_.options.media) + "-others"),
                              {Condition::OtherIdentity}, media);
    builder_.setAllow(node, false);
    return node;
}

xml::Node& Activation::nodeOf(const Rule& rule) {
    return builder_.rules(document_.root)[rule.position];
}

/// A position past the end means last.
void Activation::insertRule(std::size_t position, xml::Node rule) {
    auto& nodes = builder_.rules(document_.root);
    nodes.insert(nodes.begin() + static_cast<std::ptrdiff_t>(std::min(position, nodes.size())), std::move(rule));
}

/// No call may go on to the old target, or be judged by the old list.
void Activation::updateLiveVariants() {
    const auto& options = request_.options;
    std::vector<const Rule*> variants;
    for (const auto& rule : section_.rules) {
        // The chosen rule takes the calls of a later one, whose number may be the operator's voicemail.
        const bool follows = rule.fallback || (chosen_ != nullptr && rule.position > chosen_->position &&
                                               rule.video == chosen_->video && rule.target != chosen_->target);
        if (concerns(rule) && !rule.validity && &rule != chosen_ && !follows && section_.live(rule) && rule.acts()) {
            variants.push_back(&rule);
        }
    }
    // An entry is an element and an attribute. A document past the limit could not be read back.
    if (request_.identities && 2 * (variants.size() + 1) * request_.identities->size() > xml::maximumNodes) {
        throw invalidArgs("{} has {} live rules, and giving each this list would pass the limit of {} nodes and "
                          "attributes in a document; deactivate it first",
                          service_.name, variants.size() + 1, xml::maximumNodes);
    }
    for (const auto* rule : variants) {
        if (request_.target) {
            builder_.setTarget(nodeOf(*rule), target(rule));
        }
        // Lists of barred callers add up, so one of them for each media is enough to take a new entry.
        const bool covered = options.add && service_.conditions.has(Condition::Listed) && chosen_ != nullptr &&
                             rule->video == chosen_->video && rule->audio == chosen_->audio;
        if (request_.identities && !covered) {
            builder_.setList(nodeOf(section_.listHolder(*rule)), list(rule));
        }
        if (options.timer && rule->timer) {
            builder_.setRuleTimer(nodeOf(*rule), *options.timer);
        }
    }
}

/// `rule` is what `node` said before, or null for a new one.
void Activation::setAction(xml::Node& node, const Rule* rule) {
    if (service_.takesTarget()) {
        if (switchesOn() || request_.target) {
            builder_.setTarget(node, target(rule));
        }
        for (const auto& [flag, value] : request_.options.flags) {
            builder_.setFlag(node, flag, value);
        }
        if (timerInRule_) {
            builder_.setRuleTimer(node, *request_.options.timer);
        }
        return;
    }
    builder_.setAllow(node, false);
}

/// Gives `node` its action and its list.
void Activation::fill(xml::Node& node, const Rule* rule) {
    if (switchesOn()) {
        Builder::clearDeactivated(node);
    }
    setAction(node, rule);
    if (service_.takesIdentities() && (rule == nullptr || !rule->allowHalf)) {
        builder_.setList(node, list(rule));
    }
}

void Activation::editChosen() {
    const auto& rule = *chosen_;
    fill(nodeOf(rule), &rule);
    if (rule.allowHalf) {
        auto& allowing = nodeOf(section_.listHolder(rule));
        if (switchesOn()) {
            Builder::clearDeactivated(allowing);
        }
        builder_.setList(allowing, list(&rule));
    } else if (wantsPair()) {
        Builder::dropMany(nodeOf(rule));
        builder_.setList(nodeOf(rule), list(&rule));
        builder_.setAllow(nodeOf(rule), true);
        // Last, where a single PUT can put it, unless it would then be read as the other half of a later list.
        const bool listFollows = std::ranges::any_of(section_.rules, [&rule](const Rule& other) {
            return other.position > rule.position && other.effect == Effect::Allow && other.service == nullptr &&
                   other.conditions.has(Condition::Listed);
        });
        insertRule(listFollows ? rule.position + 1 : std::numeric_limits<std::size_t>::max(),
                   barringHalf(rule.media()));
    }
}

void Activation::create() {
    const auto media = request_.options.media;
    auto node = builder_.rule(unusedId(idStem(service_, media)),
                              wantsPair() ? Conditions{Condition::Listed} : service_.conditions, media_);
    fill(node, nullptr);
    if (wantsPair()) {
        builder_.setAllow(node, true);
        auto& nodes = builder_.rules(document_.root);
        nodes.push_back(std::move(node));
        nodes.push_back(barringHalf(media_));
    } else {
        insertRule(placeForNewRule(), std::move(node));
    }
}

/// Lets the rule take effect, and no other.
void Activation::wakeElement() {
    for (const auto* rule : section_.rulesToMarkFor(true)) {
        const bool liveVariant = section_.active && rule->service == &service_ && !request_.options.media && !ownId_;
        const bool shadowed =
            rule->fallback && chosen_ != nullptr && rule->label == chosen_->label && !chosen_->validity;
        if (rule != chosen_ && !liveVariant && !shadowed) {
            builder_.setDeactivated(nodeOf(*rule));
        }
    }
    if (!section_.active) {
        builder_.element(document_.root).setAttribute(activeAttribute, "true");
    }
}

/// Whether it is a standing or timed rule of the service, for the media that is being switched.
bool Activation::concerns(const Rule& rule) const {
    return rule.owner() == &service_ && request_.options.media.value_or(rule.variant()) == rule.variant();
}

/// The service is to hold from now on and without an end, so no timed rule in force may take its calls first.
void Activation::endTimedRules() {
    const auto place = chosen_ != nullptr ? chosen_->position : placeForNewRule();
    for (const auto& rule : section_.rules) {
        if (rule.validity && concerns(rule) && !rule.deactivated && rule.effect == Effect::Forward &&
            (rule.position < place || (rule.video && !request_.options.media)) &&
            rule.validity->holdsAt(section_.now) != Truth::No) {
            builder_.setDeactivated(nodeOf(rule));
        }
    }
}

void Activation::run() {
    const bool setsTimer = request_.options.timer && service_.takesTimer();
    const bool inElement = section_.node != nullptr && section_.node->child(timerName) != nullptr;
    timerInRule_ =
        setsTimer &&
        ((chosen_ != nullptr && ruleTimer(nodeOf(*chosen_)) != nullptr) ||
         (!inElement && std::ranges::any_of(section_.rules, [](const Rule& rule) { return rule.timer.has_value(); })));
    if (ownId_) {
        writeOwnRule();
    } else {
        if (switchesOn()) {
            checkPairBarsAllOthers();
            wakeElement();
            endTimedRules();
        }
        updateLiveVariants();
        if (provisioned()) {
            editChosen();
        } else {
            create();
        }
    }
    if (setsTimer && (inElement || !timerInRule_)) {
        builder_.setElementTimer(builder_.element(document_.root), *request_.options.timer);
    }
}

} // namespace xcapclient::simservs
