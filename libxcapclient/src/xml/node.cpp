#include "text/text.hpp"
#include "xml/scope.hpp"
#include "xml/xml.hpp"

#include <algorithm>
#include <utility>

namespace xcapclient::xml {
namespace {

/// How `element` writes the attribute, or would write a new one.
std::string spellingOf(const Node& element, Name name) {
    const auto prefixed = std::ranges::find_if(element.attributes, [name](const Attribute& each) {
        return localOf(each.name) == name.local && !each.space.uri().empty() && name.mayStandIn(each.space.uri());
    });
    return prefixed == element.attributes.end() || element.attribute(name.local) ? std::string(name.local)
                                                                                 : prefixed->name;
}

} // namespace

bool Name::mayStandIn(std::string_view uri) const {
    return uri == space || std::ranges::find(mistakenSpaces, uri) != mistakenSpaces.end();
}

Node Node::element(std::string_view prefix, Name name) {
    Node node{.space = Namespace(name.space), .value = std::string(prefix)};
    node.value.append(prefix.empty() ? "" : ":").append(name.local);
    return node;
}

bool Node::is(Name name) const {
    return isElement() && local() == name.local && name.mayStandIn(space.uri());
}

std::string_view Node::prefix() const {
    return isElement() ? prefixOf(value) : std::string_view();
}

std::string_view Node::local() const {
    return isElement() ? localOf(value) : std::string_view();
}

const Node* Node::child(Name name) const {
    const Node* misplaced = nullptr;
    for (const auto& node : children) {
        if (node.is(name)) {
            if (node.space.uri() == name.space) {
                return &node;
            }
            misplaced = misplaced != nullptr ? misplaced : &node;
        }
    }
    return misplaced;
}

Node* Node::child(Name name) {
    return const_cast<Node*>(std::as_const(*this).child(name));
}

std::optional<std::string_view> Node::attribute(std::string_view name) const {
    const auto found = std::ranges::find(attributes, name, &Attribute::name);
    return found == attributes.end() ? std::nullopt : std::optional<std::string_view>(found->value);
}

void Node::setAttribute(std::string_view name, std::string_view content) {
    const auto found = std::ranges::find(attributes, name, &Attribute::name);
    if (found == attributes.end()) {
        attributes.push_back({std::string(name), std::string(content)});
    } else {
        found->value = content;
    }
}

std::optional<std::string_view> Node::attribute(Name name) const {
    return attribute(spellingOf(*this, name));
}

void Node::setAttribute(Name name, std::string_view content) {
    setAttribute(spellingOf(*this, name), content);
}

void Node::removeAttribute(Name name) {
    std::erase_if(attributes,
                  [spelling = spellingOf(*this, name)](const Attribute& each) { return each.name == spelling; });
}

std::string Node::text() const {
    std::string joined;
    for (const auto& node : children) {
        if (node.kind == Kind::Text) {
            joined += node.value;
        }
    }
    return std::string(text::trim(joined));
}

void Node::setText(std::string_view content) {
    Node replacement{.kind = Kind::Text, .value = std::string(content)};
    const auto position = std::ranges::find(children, Kind::Text, &Node::kind) - children.begin();
    std::erase_if(children, [](const Node& node) { return node.kind == Kind::Text; });
    if (!replacement.value.empty()) {
        children.insert(children.begin() + position, std::move(replacement));
    }
}

} // namespace xcapclient::xml
