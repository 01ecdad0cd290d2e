#include "simservs/indexed_document.hpp"

#include "simservs/names.hpp"
#include "simservs/number.hpp"
#include "text/text.hpp"

#include <algorithm>

namespace xcapclient::simservs {
namespace {

bool sameAction(const Rule& written, const Rule& stored) {
    if (written.effect != Effect::Forward) {
        const auto idle = [](const Rule& rule) {
            return rule.effect == Effect::Unregistered || (rule.effect == Effect::Nothing && rule.deactivated);
        };
        return written.effect == stored.effect || (idle(written) && idle(stored));
    }
    return stored.effect == Effect::Forward && keepsNumber(written.target, stored.target, stored.country) &&
           std::ranges::includes(withDefaults(stored.flags), written.flags);
}

bool sameWhenLive(const Rule& written, const Rule& stored) {
    return sameConditions(written, stored) && (!written.timer || written.timer == stored.timer) &&
           std::ranges::includes(stored.furtherElements, written.furtherElements) && sameAction(written, stored);
}

bool sameMeaning(const Rule& written, const Rule& stored) {
    return written.deactivated == stored.deactivated && sameWhenLive(written, stored);
}

/// The children of a service element and of its ruleset that are no part of their own.
std::vector<const xml::Node*> restOf(const Section& section) {
    std::vector<const xml::Node*> rest;
    const auto* ruleset = section.node != nullptr ? section.node->child(cp("ruleset")) : nullptr;
    for (const auto* parent : {section.node, ruleset}) {
        for (const auto& child : parent != nullptr ? std::span(parent->children) : std::span<const xml::Node>()) {
            const bool ownPart = parent == ruleset
                                     ? child.is(cp("rule"))
                                     : &child == ruleset || child.is(timerName) || child.is(behaviourName);
            if (child.isElement() && !ownPart) {
                rest.push_back(&child);
            }
        }
    }
    return rest;
}

std::vector<std::string> restNames(const Section& section) {
    std::vector<std::string> names;
    for (const auto* node : restOf(section)) {
        names.push_back(expandedName(*node));
    }
    std::ranges::sort(names);
    return names;
}

} // namespace

bool sameParties(const std::vector<std::string>& written, const std::vector<std::string>& stored,
                 std::string_view country) {
    auto missing = spellingsOf(written);
    auto unmatched = spellingsOf(stored);
    std::erase_if(missing, [&unmatched](const auto& entry) { return unmatched.erase(entry.first) > 0; });
    if (missing.size() != unmatched.size()) {
        return false;
    }
    // What is left can only be respelt, which keeps a number's last digits.
    const auto ending = [](std::string_view uri) {
        constexpr std::size_t digits = 5;
        const auto number = dialledNumber(uri).value_or("");
        return number.substr(number.size() - std::min(number.size(), digits));
    };
    std::multimap<std::string, std::string_view> byEnding;
    for (const auto& [key, uri] : unmatched) {
        byEnding.emplace(ending(uri), uri);
    }
    for (const auto& ours : missing) {
        const auto [first, last] = byEnding.equal_range(ending(ours.second));
        const auto match = std::find_if(
            first, last, [&](const auto& theirs) { return keepsNumber(ours.second, theirs.second, country); });
        if (match == last) {
            return false;
        }
        byEnding.erase(match);
    }
    return true;
}

bool sameConditions(const Rule& written, const Rule& stored) {
    return written.conditions == stored.conditions && written.media() == stored.media() &&
           written.furtherConditions == stored.furtherConditions &&
           sameParties(written.identities, stored.identities, stored.country);
}

IndexedDocument::IndexedDocument(xml::Document document, const LineFacts& facts, const IndexedDocument* model)
    : document_(std::move(document)), view_(document_, facts) {
    for (const auto& section : view_) {
        if (section.node != nullptr) {
            nameRules(section, model);
            cut(section);
        }
    }
}

void IndexedDocument::nameRules(const Section& section, const IndexedDocument* model) {
    auto& names = orders_.at(static_cast<std::size_t>(section.element));
    std::map<std::string, unsigned> uses;
    for (const auto& each : section.rules) {
        // No id can hold U+0001.
        const auto earlier = uses[each.id]++;
        names.push_back(earlier == 0 ? each.id : each.id + '\x01' + std::to_string(earlier));
    }
    if (model == nullptr) {
        return;
    }
    const std::set<std::string> ours(names.begin(), names.end());
    std::multimap<std::string, Part> lost;
    for (const auto& name : model->order(section.element)) {
        if (const Part part{section.element, Part::Kind::Rule, name}; !ours.contains(name)) {
            lost.emplace(model->rule(part)->service != nullptr ? model->rule(part)->label : "", part);
        }
    }
    for (std::size_t index = 0; index < names.size() && !lost.empty(); ++index) {
        const auto& each = section.rules[index];
        if (model->has({section.element, Part::Kind::Rule, names[index]})) {
            continue;
        }
        const auto [first, last] = lost.equal_range(each.service != nullptr ? each.label : "");
        const auto match = std::find_if(
            first, last, [model, &each](const auto& entry) { return sameMeaning(*model->rule(entry.second), each); });
        if (match != last) {
            names[index] = match->second.name;
            lost.erase(match);
        }
    }
}

void IndexedDocument::cut(const Section& section) {
    const auto element = section.element;
    texts_[{element, Part::Kind::Active}] = section.node->attribute(activeAttribute).value_or("");
    for (const auto name : {timerName, behaviourName}) {
        if (const auto* setting = section.node->child(name)) {
            texts_[{element, Part::Kind::Setting, std::string(name.local)}] = setting->text();
        }
    }
    for (std::size_t index = 0; index < section.rules.size(); ++index) {
        const Part part{element, Part::Kind::Rule, order(element)[index]};
        texts_[part] = canonical(section.nodeOf(section.rules[index]));
        rules_[part] = &section.rules[index];
    }
    for (const auto* node : restOf(section)) {
        texts_[{element, Part::Kind::Rest}] += canonical(*node);
    }
}

const Rule* IndexedDocument::rule(const Part& part) const {
    const auto found = rules_.find(part);
    return found == rules_.end() ? nullptr : found->second;
}

const std::vector<std::string>& IndexedDocument::order(Element element) const {
    return orders_.at(static_cast<std::size_t>(element));
}

/// Our order of the rules that both have.
std::vector<std::string> IndexedDocument::sharedOrder(const IndexedDocument& other, Element element) const {
    auto names = order(element);
    std::erase_if(names, [&other, element](const std::string& name) {
        return !other.has({element, Part::Kind::Rule, name});
    });
    return names;
}

Parts IndexedDocument::differences(const IndexedDocument& other) const {
    Parts parts;
    for (const auto& [part, content] : texts_) {
        if (const auto found = other.texts_.find(part); found == other.texts_.end() || found->second != content) {
            parts.insert(part);
        }
    }
    for (const auto& entry : other.texts_) {
        if (!has(entry.first)) {
            parts.insert(entry.first);
        }
    }
    for (const auto& each : elements) {
        if (sharedOrder(other, each.element) != other.sharedOrder(*this, each.element)) {
            parts.insert({each.element, Part::Kind::Order});
        }
    }
    return parts;
}

bool IndexedDocument::meansSameAs(const IndexedDocument& written, const Part& part) const {
    const auto& ours = view_[part.element];
    const auto& theirs = written.view_[part.element];
    switch (part.kind) {
    case Part::Kind::Active: {
        const auto value = [](const Section& section) {
            return parseBoolean(section.node == nullptr ? "false"
                                                        : section.node->attribute(activeAttribute).value_or("true"));
        };
        // A server may drop an element that is switched off and holds nothing.
        return value(ours) == value(theirs) && (theirs.node != nullptr || ours.node == nullptr);
    }
    case Part::Kind::Setting:
        return part.name == timerName.local ? ours.timer == theirs.timer : ours.restricts == theirs.restricts;
    case Part::Kind::Rule:
        return has(part) == written.has(part) && (!has(part) || sameMeaning(*written.rule(part), *rule(part)));
    case Part::Kind::Order:
        return sharedOrder(written, part.element) == written.sharedOrder(*this, part.element);
    case Part::Kind::Rest:
        break;
    }
    return std::ranges::includes(restNames(ours), restNames(theirs));
}

bool IndexedDocument::isSwitched(const IndexedDocument& other, const Part& part) const {
    const auto* ours = rule(part);
    const auto* theirs = other.rule(part);
    return ours != nullptr && theirs != nullptr && ours->deactivated != theirs->deactivated &&
           sameWhenLive(*theirs, *ours);
}

std::size_t IndexedDocument::hash() const {
    std::size_t sum = 0;
    const auto add = [&sum](const std::string& piece) { sum = sum * 31 + std::hash<std::string>()(piece); };
    for (const auto& [part, content] : texts_) {
        add(std::string(row(part.element).name));
        add(content);
    }
    for (const auto& names : orders_) {
        std::ranges::for_each(names, add);
    }
    return sum;
}

bool IndexedDocument::orderMatters(const IndexedDocument& other, Element element) const {
    const auto byStage = [element](const IndexedDocument& document, const IndexedDocument& rest) {
        auto names = document.sharedOrder(rest, element);
        std::ranges::stable_sort(names, {}, [&document, element](const std::string& name) {
            return document.rule({element, Part::Kind::Rule, name})->stage();
        });
        return names;
    };
    return row(element).kind == Kind::Forwarding && byStage(*this, other) != byStage(other, *this);
}

} // namespace xcapclient::simservs
