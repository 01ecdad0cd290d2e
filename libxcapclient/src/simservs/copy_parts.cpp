#include "simservs/builder.hpp"
#include "simservs/indexed_document.hpp"
#include "simservs/names.hpp"

#include <algorithm>
#include <iterator>
#include <list>

namespace xcapclient::simservs {
namespace {

void copySetting(xml::Node& element, const xml::Node* source, xml::Name name) {
    const auto* setting = source != nullptr ? source->child(name) : nullptr;
    if (setting == nullptr) {
        std::erase_if(element.children, [name](const xml::Node& child) { return child.is(name); });
    } else if (auto* existing = element.child(name)) {
        *existing = *setting;
    } else {
        element.children.insert(element.children.begin(), *setting);
    }
}

void copyActive(xml::Node& element, const xml::Node& source) {
    if (const auto active = source.attribute(activeAttribute)) {
        element.setAttribute(activeAttribute, *active);
    } else {
        element.removeAttribute(activeAttribute);
    }
}

/// Replaces the children that are in no part of their own, such as a vendor's, with those of `source`.
void copyOtherChildren(xml::Node& parent, const xml::Node* source, bool (*isPart)(const xml::Node&)) {
    const auto isOther = [isPart](const xml::Node& child) { return child.isElement() && !isPart(child); };
    std::erase_if(parent.children, isOther);
    if (source == nullptr) {
        return;
    }
    // Each goes after as many parts as it follows in the source.
    auto place = parent.children.begin();
    for (const auto& child : source->children) {
        if (isOther(child)) {
            place = parent.children.insert(place, child) + 1;
        } else if (const auto next = std::find_if(place, parent.children.end(), isPart); isPart(child)) {
            place = next == parent.children.end() ? next : next + 1;
        }
    }
}

void copyRest(xml::Node& element, const xml::Node& source, const Builder& builder) {
    const auto* sourceRuleset = source.child(cp("ruleset"));
    if (sourceRuleset != nullptr || element.child(cp("ruleset")) != nullptr) {
        copyOtherChildren(builder.ruleset(element), sourceRuleset,
                          [](const xml::Node& child) { return child.is(cp("rule")); });
    }
    copyOtherChildren(element, &source, [](const xml::Node& child) {
        return child.is(cp("ruleset")) || child.is(timerName) || child.is(behaviourName);
    });
}

/// Puts the names that `model` has into its order. The others keep their places.
void sortLike(std::list<std::string>& names, std::vector<std::string> model) {
    const std::set<std::string> present(names.begin(), names.end());
    const std::set<std::string> known(model.begin(), model.end());
    std::erase_if(model, [&present](const std::string& name) { return !present.contains(name); });
    auto next = model.begin();
    for (auto& name : names) {
        name = known.contains(name) ? *next++ : name;
    }
}

} // namespace

void IndexedDocument::copyRules(xml::Node& element, Element which, const IndexedDocument& source,
                                const Parts& parts) const {
    const auto part = [which](const std::string& name) { return Part{which, Part::Kind::Rule, name}; };
    std::list<std::string> names;
    std::map<std::string, std::list<std::string>::iterator> places;
    for (const auto& name : order(which)) {
        if (!parts.contains(part(name)) || source.has(part(name))) {
            places[name] = names.insert(names.end(), name);
        }
    }
    // A new rule goes before the one that follows it in the source.
    auto follower = names.end();
    for (auto name = source.order(which).rbegin(); name != source.order(which).rend(); ++name) {
        if (const auto found = places.find(*name); found != places.end()) {
            follower = found->second;
        } else if (parts.contains(part(*name))) {
            follower = names.insert(follower, *name);
        }
    }
    if (parts.contains({which, Part::Kind::Order})) {
        sortLike(names, source.order(which));
    }
    if (names.empty() && order(which).empty()) {
        return;
    }

    // The rules fill the old rules' places, so that comments and white space stay.
    auto& ruleset = Builder(source.document_.root, which).ruleset(element);
    const auto nodeCalled = [&](const std::string& name) -> const xml::Node& {
        const auto& from = parts.contains(part(name)) ? source : *this;
        return from.view_[which].nodeOf(*from.rule(part(name)));
    };
    std::vector<xml::Node> children;
    auto next = names.begin();
    for (auto& child : ruleset.children) {
        if (!child.is(cp("rule"))) {
            children.push_back(std::move(child));
        } else if (next != names.end()) {
            children.push_back(nodeCalled(*next++));
        }
    }
    std::transform(next, names.end(), std::back_inserter(children), nodeCalled);
    ruleset.children = std::move(children);
}

xml::Document IndexedDocument::withPartsFrom(const IndexedDocument& source, const Parts& parts) const {
    auto result = document_;
    for (const auto& each : elements) {
        const auto which = each.element;
        const auto* from = source.view_[which].node;
        auto* element = findElement(result.root, which);
        const auto first = parts.lower_bound({which, Part::Kind::Active});
        if (first == parts.end() || first->element != which || (element == nullptr && from == nullptr)) {
            continue;
        }
        if (element == nullptr) {
            element = &insertElement(result.root, {from->kind, from->space, from->value, from->attributes});
        }
        for (const auto name : {timerName, behaviourName}) {
            if (parts.contains({which, Part::Kind::Setting, std::string(name.local)})) {
                copySetting(*element, from, name);
            }
        }
        copyRules(*element, which, source, parts);
        if (parts.contains({which, Part::Kind::Rest}) && from != nullptr) {
            copyRest(*element, *from, Builder(source.document_.root, which));
        }
        if (!parts.contains({which, Part::Kind::Active})) {
            continue;
        }
        const auto* ruleset = element->child(cp("ruleset"));
        if (from != nullptr) {
            copyActive(*element, *from);
        } else if (ruleset == nullptr || ruleset->child(cp("rule")) == nullptr) {
            result.root.children.erase(result.root.children.begin() + (element - result.root.children.data()));
        }
    }
    return result;
}

} // namespace xcapclient::simservs
