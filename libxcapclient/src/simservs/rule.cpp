#include "simservs/rule.hpp"

#include "simservs/names.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::simservs {
namespace {

/// False for any shape but a list of callers, or all callers but a list.
bool readIdentity(const xml::Node& node, Rule& rule) {
    const auto& identity = rule.identityConditions.emplace_back(Identity::read(node));
    rule.deactivated = rule.deactivated || identity.marked;
    auto list = identity.plainList();
    if (!list || rule.conditions.has(Condition::Listed) || rule.conditions.has(Condition::AllExcept)) {
        return false;
    }
    rule.identities = std::move(*list);
    rule.conditions.add(identity.many.empty() ? Condition::Listed : Condition::AllExcept);
    return true;
}

/// False for a condition that no service has.
bool readCondition(const xml::Node& node, Rule& rule) {
    if (node.is(markerName)) {
        rule.deactivated = true;
        return true;
    }
    if (node.is(timerName)) { // it says how long no-answer waits, and is no condition
        rule.timer = text::parseUnsigned(node.text());
        return true;
    }
    if (node.is(ss("media"))) {
        const auto media = text::lower(node.text());
        rule.audio = rule.audio || media == "audio";
        rule.video = rule.video || media == "video";
        return media == "audio" || media == "video";
    }
    if (node.is(cp("identity"))) {
        return readIdentity(node, rule);
    }
    if (node.is(otherIdentityName)) {
        rule.conditions.add(Condition::OtherIdentity);
        return true;
    }
    const auto* known = std::ranges::find(conditionNames, node.local());
    if (known == conditionNames.end() || !node.is(ss(*known))) {
        return false;
    }
    rule.conditions.add(static_cast<Condition>(known - conditionNames.begin()));
    return true;
}

/// Times are compared by their meaning, since servers respell them. Of several cp:validity, all must hold.
void readFurtherCondition(const xml::Node& node, Rule& rule) {
    if (const auto validity = node.is(cp("validity")) ? Validity::read(node) : std::nullopt) {
        rule.validity = rule.validity ? rule.validity->within(*validity) : validity;
        rule.furtherConditions.push_back(validity->text());
        return;
    }
    rule.furtherConditions.push_back(canonical(node));
    if (node.is(ss("media"))) {
        rule.otherMedia = true;
    } else if (!node.is(cp("identity"))) {
        rule.unknownConditions.push_back(node.value);
    }
}

void readFurtherElement(const xml::Node& node, Rule& rule) {
    if (node.is(timerName)) {
        rule.timer = text::parseUnsigned(node.text());
    } else if (node.isElement()) {
        rule.furtherElements.push_back(expandedName(node));
    }
}

void readForwardTo(const xml::Node& forwardTo, Rule& rule) {
    const auto furtherBefore = rule.furtherElements.size();
    for (const auto& child : forwardTo.children) {
        const auto* flag = std::ranges::find_if(
            forwardingFlags, [&child](const ForwardingFlag& each) { return child.is(ss(each.name)); });
        if (child.is(ss("target"))) {
            rule.target = child.text();
        } else if (flag != forwardingFlags.end()) {
            // An empty element has the schema's default, and "not-reveal-GRUU" still reveals the identity.
            rule.flags[std::string(flag->name)] = parseBoolean(child.text()).value_or(flag->byDefault);
        } else {
            readFurtherElement(child, rule);
        }
    }
    // Without <target>, whatever else it holds may say where calls go.
    const auto* target = forwardTo.child(ss("target"));
    const bool obscure = target != nullptr ? std::ranges::any_of(target->children, &xml::Node::isElement)
                                           : !forwardTo.text().empty() || forwardTo.attribute(ss("target")) ||
                                                 rule.furtherElements.size() > furtherBefore;
    rule.effect = !rule.target.empty() ? Effect::Forward : (obscure ? Effect::Unreadable : Effect::Unregistered);
}

void readActions(const xml::Node& actions, Kind kind, Rule& rule) {
    for (const auto& child : actions.children) {
        if (child.is(ss("forward-to")) && kind == Kind::Forwarding && rule.effect == Effect::Nothing) {
            readForwardTo(child, rule);
        } else if (child.is(ss("allow")) && kind == Kind::Barring && rule.effect == Effect::Nothing) {
            const auto allow = parseBoolean(child.text());
            rule.effect = !allow ? Effect::Unreadable : (*allow ? Effect::Allow : Effect::Bar);
        } else {
            readFurtherElement(child, rule);
        }
    }
    const auto isAction = [](const xml::Node& child) { return child.isElement() && !child.is(timerName); };
    if (rule.effect == Effect::Nothing && std::ranges::any_of(actions.children, isAction)) {
        rule.effect = Effect::Unreadable;
    }
}

void appendCanonical(std::string& out, const xml::Node& element) {
    // XML text cannot hold these control characters, so they are safe as punctuation.
    out += '\x01';
    out += expandedName(element);
    std::vector<std::string> attributes;
    for (const auto& [name, value, space] : element.attributes) {
        if (name != "xmlns" && !name.starts_with("xmlns:")) {
            attributes.push_back('\x02' + std::string(space.uri()) + ' ' + name.substr(name.find(':') + 1) + '=' +
                                 std::string(text::trim(value)));
        }
    }
    std::ranges::sort(attributes);
    out += text::join(attributes, "") + '\x03' + element.text();
    for (const auto& child : element.children) {
        if (child.isElement()) {
            appendCanonical(out, child);
        }
    }
    out += '\x04';
}

} // namespace

Rule Rule::read(const xml::Node& node, Kind kind, std::string_view country) {
    Rule rule{.country = country};
    rule.id = node.attribute(idAttribute).value_or("");
    for (const auto& child : node.children) {
        if (child.is(cp("conditions"))) {
            for (const auto& condition : child.children) {
                if (condition.isElement() && !readCondition(condition, rule)) {
                    readFurtherCondition(condition, rule);
                }
            }
        } else if (child.is(cp("actions"))) {
            readActions(child, kind, rule);
        } else {
            readFurtherElement(child, rule);
        }
    }
    if (rule.effect == Effect::Nothing && holdsAction(node)) {
        rule.effect = Effect::Unreadable;
    }
    std::ranges::sort(rule.furtherConditions);
    std::ranges::sort(rule.furtherElements);
    return rule;
}

std::vector<Media> Rule::media() const {
    std::vector<Media> named;
    if (audio || bothMedia) {
        named.push_back(Media::Audio);
    }
    if (video || bothMedia) {
        named.push_back(Media::Video);
    }
    return named;
}

Stage Rule::stage() const {
    if (conditions.has(Condition::Busy)) {
        return Stage::Busy;
    }
    if (conditions.has(Condition::NoAnswer)) {
        return Stage::NoAnswer;
    }
    return conditions.has(Condition::NotReachable) ? Stage::NotReachable : Stage::Arrival;
}

bool Rule::acts() const {
    const bool matchesNobody = conditions.has(Condition::Listed) && identities.empty();
    return (effect == Effect::Forward || effect == Effect::Bar) && !matchesNobody;
}

bool Rule::allowsEveryCall() const {
    return effect == Effect::Allow && conditions.empty() && furtherConditions.empty() && !video;
}

bool holdsAction(const xml::Node& node) {
    const auto name = node.isElement() ? node.local() : "";
    return node.is(ss("forward-to")) || node.is(ss("allow")) ||
           ((name == "ruleset" || name == "rule" || name == "actions") &&
            std::ranges::any_of(node.children, holdsAction));
}

ForwardingFlags withDefaults(ForwardingFlags flags) {
    for (const auto& flag : forwardingFlags) {
        flags.emplace(flag.name, flag.byDefault);
    }
    return flags;
}

std::optional<bool> parseBoolean(std::string_view text) {
    const auto word = text::lower(text::trim(text));
    if (word == "true" || word == "1") {
        return true;
    }
    return word == "false" || word == "0" ? std::optional(false) : std::nullopt;
}

std::string expandedName(const xml::Node& element) {
    return '{' + std::string(element.space.uri()) + '}' + std::string(element.local());
}

std::string canonical(const xml::Node& element) {
    std::string out;
    appendCanonical(out, element);
    return out;
}

} // namespace xcapclient::simservs
