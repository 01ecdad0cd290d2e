#include "simservs/builder.hpp"

#include "simservs/names.hpp"
#include "simservs/view.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <map>

namespace xcapclient::simservs {
namespace {

/// The prefix that the elements in `node`, or its declarations, give to a namespace.
std::optional<std::string> prefixIn(const xml::Node& node, std::string_view space) {
    if (node.space.uri() == space) {
        return std::string(node.prefix());
    }
    for (const auto& child : node.children) {
        if (auto prefix = prefixIn(child, space)) {
            return prefix;
        }
    }
    for (const auto& attribute : node.attributes) {
        if (attribute.name.starts_with("xmlns:") && attribute.value == space) {
            return attribute.name.substr(attribute.name.find(':') + 1);
        }
    }
    return std::nullopt;
}

std::string prefixFor(const xml::Node& root, Element element, std::string_view space, std::string_view usual) {
    const auto* nearby = findElement(root, element);
    auto prefix = nearby != nullptr ? prefixIn(*nearby, space) : std::nullopt;
    return prefix ? *prefix : prefixIn(root, space).value_or(std::string(usual));
}

void collectModels(const xml::Node& parent, std::map<std::string, xml::Node, std::less<>>& models) {
    for (const auto& child : parent.children) {
        if (child.is(ss(child.local()))) { // not a vendor's
            if (!models.contains(child.local())) {
                models.emplace(child.local(), xml::Node{.space = child.space, .value = child.value});
            }
            collectModels(child, models);
        }
    }
}

void setBoolean(xml::Node& node, bool value) {
    if (parseBoolean(node.text()) != value) {
        node.setText(value ? "true" : "false");
    }
}

void setWord(xml::Node& node, std::string_view word) {
    if (node.text() != word) {
        node.setText(word);
    }
}

/// Removes markers from `parent`, and from the identity condition in it.
void removeMarkers(xml::Node& parent) {
    std::erase_if(parent.children, [](const xml::Node& child) { return child.is(markerName); });
    for (auto& child : parent.children) {
        if (child.is(cp("identity")) || child.is(cp("many"))) {
            removeMarkers(child);
        }
    }
}

xml::Node& identityOf(xml::Node& rule) {
    return *rule.child(cp("conditions"))->child(cp("identity"));
}

} // namespace

Builder::Builder(const xml::Node& root, Element element)
    : element_(element), simservsPrefix_(prefixFor(root, element, simservsSpace, "")),
      policyPrefix_(prefixFor(root, element, policySpace, "cp")),
      omaPrefix_(prefixFor(root, element, omaSpace, "ocp")) {
    if (const auto* nearby = findElement(root, element)) {
        collectModels(*nearby, models_);
    }
    collectModels(root, models_);
}

xml::Node Builder::make(xml::Name name) const {
    // A server that keeps an element in the wrong namespace looks for it there.
    if (const auto model = models_.find(name.local);
        model != models_.end() && model->second.space.uri() != name.space) {
        return model->second;
    }
    const auto& other = name.space == policySpace ? policyPrefix_ : omaPrefix_;
    return xml::Node::element(name.space == simservsSpace ? simservsPrefix_ : other, name);
}

xml::Node& Builder::child(xml::Node& parent, xml::Name name, std::span<const xml::Name> predecessors) const {
    if (auto* existing = parent.child(name)) {
        return *existing;
    }
    const auto last =
        std::find_first_of(parent.children.rbegin(), parent.children.rend(), predecessors.begin(), predecessors.end(),
                           [](const xml::Node& node, xml::Name each) { return node.is(each); });
    return *parent.children.insert(last.base(), make(name));
}

xml::Node& Builder::actions(xml::Node& rule) const {
    return child(rule, cp("actions"), std::array{cp("conditions")});
}

xml::Node& Builder::element(xml::Node& root) const {
    auto* existing = findElement(root, element_);
    return existing != nullptr ? *existing : insertElement(root, make(ss(row(element_).name)));
}

xml::Node& Builder::ruleset(xml::Node& element) const {
    return child(element, cp("ruleset"), std::array{timerName});
}

xml::Node Builder::rule(std::string_view id, Conditions conditions, std::span<const Media> media) const {
    auto node = make(cp("rule"));
    node.setAttribute(idAttribute, id);
    auto& list = child(node, cp("conditions")).children;
    for (std::size_t index = 0; index < conditionNames.size(); ++index) {
        if (conditions.has(static_cast<Condition>(index))) {
            list.push_back(make(ss(conditionNames[index])));
        }
    }
    if (conditions.has(Condition::Listed) || conditions.has(Condition::AllExcept)) {
        list.push_back(make(cp("identity")));
    }
    if (conditions.has(Condition::AllExcept)) {
        list.back().children.push_back(make(cp("many")));
    }
    if (conditions.has(Condition::OtherIdentity)) {
        list.push_back(make(otherIdentityName));
    }
    for (const auto each : media) {
        list.emplace_back(make(ss("media"))).setText(each == Media::Video ? "video" : "audio");
    }
    return node;
}

void Builder::addValidity(xml::Node& rule, const Period& period) const {
    auto& times = child(rule, cp("conditions")).children.emplace_back(make(cp("validity"))).children;
    times.emplace_back(make(cp("from"))).setText(formatTime(period.from.time == noStart ? longAgo : period.from.time));
    times.emplace_back(make(cp("until"))).setText(formatTime(period.until.time));
}

void Builder::replaceConditions(xml::Node& rule, xml::Node source) const {
    auto& conditions = child(rule, cp("conditions")).children;
    auto& wanted = child(source, cp("conditions")).children;
    std::erase_if(conditions, [](const xml::Node& node) { return !node.is(timerName); });
    conditions.insert(conditions.begin(), std::move_iterator(wanted.begin()), std::move_iterator(wanted.end()));
}

void Builder::setDeactivated(xml::Node& rule) const {
    auto& conditions = child(rule, cp("conditions"));
    if (conditions.child(markerName) == nullptr) {
        removeMarkers(conditions);
        child(conditions, markerName);
    }
}

void Builder::clearDeactivated(xml::Node& rule) {
    for (auto& conditions : rule.children) {
        if (conditions.is(cp("conditions"))) {
            removeMarkers(conditions);
        }
    }
}

void Builder::setTarget(xml::Node& rule, std::string_view target) const {
    setWord(child(child(actions(rule), ss("forward-to")), ss("target")), target);
}

void Builder::setFlag(xml::Node& rule, std::string_view flag, bool value) const {
    std::vector<xml::Name> predecessors{ss("target")};
    for (const auto* each = forwardingFlags.begin(); each->name != flag; ++each) {
        predecessors.push_back(ss(each->name));
    }
    setBoolean(child(child(actions(rule), ss("forward-to")), ss(flag), predecessors), value);
}

void Builder::setAllow(xml::Node& rule, bool allow) const {
    setBoolean(child(actions(rule), ss("allow")), allow);
}

void Builder::setList(xml::Node& rule, std::span<const std::string> identities) const {
    auto* many = identityOf(rule).child(cp("many"));
    auto& holder = many != nullptr ? *many : identityOf(rule);
    const auto entry = cp(many != nullptr ? "except" : "one");

    // An entry that stays keeps what the server has put in it.
    std::map<std::string, xml::Node> existing;
    std::vector<xml::Node> children;
    for (auto& node : holder.children) {
        if (node.is(entry)) {
            std::string id(text::trim(node.attribute(idAttribute).value_or("")));
            existing.emplace(std::move(id), std::move(node));
        } else if (node.kind != xml::Node::Kind::Text) {
            children.push_back(std::move(node));
        }
    }
    const auto blank = make(entry);
    for (const auto& identity : identities) {
        if (const auto found = existing.find(identity); found != existing.end()) {
            children.push_back(found->second);
        } else {
            children.emplace_back(blank).setAttribute(idAttribute, identity);
        }
    }
    holder.children = std::move(children);
}

void Builder::emptyList(xml::Node& rule) const {
    setDeactivated(rule);
    setList(rule, {});
    // RFC 4745 7.1 allows no empty cp:identity. TS 34.229-5 8.18 has the marker in it.
    if (auto& identity = identityOf(rule); identity.child(cp("many")) == nullptr) {
        child(identity, markerName);
    }
}

void Builder::dropMany(xml::Node& rule) {
    std::erase_if(identityOf(rule).children, [](const xml::Node& node) { return node.is(cp("many")); });
}

void Builder::setRuleTimer(xml::Node& rule, unsigned seconds) const {
    auto* timer = ruleTimer(rule);
    setWord(timer != nullptr ? *timer : child(actions(rule), timerName, std::array{ss("forward-to")}),
            std::to_string(seconds));
}

void Builder::setElementTimer(xml::Node& element, unsigned seconds) const {
    setWord(child(element, timerName), std::to_string(seconds));
}

void Builder::setBehaviour(xml::Node& element, std::string_view behaviour) const {
    setWord(child(element, behaviourName), behaviour);
}

xml::Node& insertElement(xml::Node& root, xml::Node element) {
    const auto place =
        std::ranges::find_if(root.children, [](const xml::Node& child) { return child.is(ss("extensions")); });
    return *root.children.insert(place, std::move(element));
}

xml::Node* ruleTimer(xml::Node& rule) {
    auto* actions = rule.child(cp("actions"));
    for (auto* parent : {actions, actions != nullptr ? actions->child(ss("forward-to")) : nullptr, &rule,
                         rule.child(cp("conditions"))}) {
        if (auto* timer = parent != nullptr ? parent->child(timerName) : nullptr) {
            return timer;
        }
    }
    return nullptr;
}

} // namespace xcapclient::simservs
