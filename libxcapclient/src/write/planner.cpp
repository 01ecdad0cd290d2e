#include "write/planner.hpp"

#include "simservs/names.hpp"

#include <algorithm>
#include <limits>
#include <tuple>

namespace xcapclient::write {
namespace {

using simservs::cp;
using simservs::Part;
using simservs::Parts;

/// Servers differ in how they read escapes in a predicate, so other rules are selected by their position.
bool isPlainId(std::string_view id) {
    const auto isControl = [](unsigned char letter) { return letter < ' '; };
    return !id.empty() && id.find_first_of("\"&<>") == std::string_view::npos && std::ranges::none_of(id, isControl);
}

/// Where a piece comes among the writes of one element: the lowest first.
using Rank = std::tuple<int, int, std::ptrdiff_t>;

/// Which rules decide a call before others: 0 before 1. In barring, a rule that allows wins wherever it stands
/// (TS 24.611 4.9.1). In forwarding, the rules for a call's arrival come first (TS 24.604 4.9.1), and the later
/// stages exclude each other.
int tierOf(const simservs::Rule& rule, simservs::Kind kind) {
    if (kind == simservs::Kind::Barring) {
        return rule.effect == simservs::Effect::Allow ? 0 : 1;
    }
    return static_cast<int>(rule.stage());
}

/// Rules come on in the order in which they decide, and go off in the reverse. So a rule never takes a call that an
/// earlier rule has before the change, or will have after it.
Rank rankOfRule(const simservs::Rule* now, const simservs::Rule* wanted, simservs::Kind kind) {
    if (wanted != nullptr && !wanted->deactivated && wanted->effect != simservs::Effect::Unregistered) {
        return {2, tierOf(*wanted, kind), wanted->position};
    }
    const auto& rule = now != nullptr ? *now : *wanted;
    const auto tier = tierOf(rule, kind);
    return {3, tier == 0 ? std::numeric_limits<int>::max() : tier, -static_cast<std::ptrdiff_t>(rule.position)};
}

} // namespace

Planner::Planner(DocumentPtr current, DocumentPtr wanted, Parts remaining, bool activating)
    : current_(std::move(current)), wanted_(std::move(wanted)), remaining_(std::move(remaining)),
      activating_(activating), element_(remaining_.begin()->element), parts_(remaining_),
      ruleset_(have_.node != nullptr ? have_.node->child(cp("ruleset")) : nullptr) {
    std::erase_if(parts_, [this](const Part& part) { return part.element != element_; });
}

bool Planner::changesOnlyConditions(const Part& part) const {
    if (part.kind != Part::Kind::Rule || !current_->has(part) || !wanted_->has(part)) {
        return false;
    }
    const auto withoutConditions = [&part](const simservs::IndexedDocument& document) {
        auto node = document.view()[part.element].nodeOf(*document.rule(part));
        std::erase_if(node.children, [](const xml::Node& child) { return child.is(cp("conditions")); });
        return simservs::canonical(node);
    };
    return withoutConditions(*current_) == withoutConditions(*wanted_) &&
           want_.nodeOf(*wanted_->rule(part)).child(cp("conditions")) != nullptr;
}

std::vector<Form> Planner::naturalOrder() const {
    const auto& part = *parts_.begin();
    if (parts_.size() == 1 && part.kind == Part::Kind::Rule && ruleset_ != nullptr &&
        (current_->has(part) || wanted_->order(element_).back() == part.name)) {
        return {Form::Rule, Form::Service, Form::Conditions, Form::Document};
    }
    // A new element is appended, which would put it behind `extensions`, against the schema.
    if (have_.node == nullptr && current_->document().root.child(simservs::ss("extensions")) != nullptr) {
        return {Form::Document, Form::Service};
    }
    return {Form::Service, Form::Conditions, Form::Attribute, Form::BareAttribute, Form::Rule, Form::Document};
}

std::vector<Form> Planner::formsFor(Form pinned) const {
    const auto kind = row(element_).kind;
    bool expressible = true;
    if (pinned == Form::Attribute) {
        expressible = parts_.size() == 1 && next(pinned);
    } else if (pinned == Form::Conditions) {
        expressible = std::ranges::all_of(parts_, [this](const Part& part) { return changesOnlyConditions(part); });
    } else if (pinned == Form::Rule) {
        expressible = (kind == simservs::Kind::Forwarding || kind == simservs::Kind::Barring) && nextPiece();
    }
    if (!expressible) {
        return {};
    }
    if (pinned == Form::Attribute || pinned == Form::Rule) {
        return {pinned, Form::Attribute, Form::BareAttribute};
    }
    return {pinned};
}

/// No value where the change cannot be made piece by piece.
std::optional<Part> Planner::nextPiece() const {
    if (want_.node == nullptr || parts_.contains({element_, Part::Kind::Rest})) {
        return std::nullopt;
    }
    const auto rank = [this](const Part& part) -> Rank {
        if (part.kind == Part::Kind::Active) {
            return {want_.active ? 5 : 0, 0, 0};
        }
        if (part.kind != Part::Kind::Rule) {
            return {part.kind == Part::Kind::Setting ? 1 : 4, 0, 0};
        }
        return rankOfRule(current_->rule(part), wanted_->rule(part), row(element_).kind);
    };
    return *std::ranges::min_element(parts_, {}, rank);
}

xcap::Selector Planner::elementSelector(const xml::Node& element) const {
    const auto& root = current_->document().root;
    xcap::Selector selector(simservs::simservsSpace);
    selector.child(root).child(element);
    const xml::Name name{element.space.uri(), element.local()};
    if (std::ranges::count_if(root.children, [name](const xml::Node& child) { return child.is(name); }) > 1) {
        selector.at(1);
    }
    return selector;
}

xcap::Selector Planner::ruleSelector(const Part& part, const simservs::IndexedDocument& result) const {
    const auto& holder = current_->has(part) ? *current_ : result;
    const auto& section = holder.view()[element_];
    const auto& rule = *holder.rule(part);
    auto selector = elementSelector(*section.node);
    selector.child(*ruleset_).child(section.nodeOf(rule));
    const bool named = isPlainId(rule.id) && section.nodeOf(rule).attribute("id") &&
                       std::ranges::count(section.rules, rule.id, &simservs::Rule::id) == 1;
    // RFC 4825 8.2.3: with a position and an id that matches nothing, a new rule is inserted at that position.
    const auto& order = holder.order(element_);
    const bool inserted = !current_->has(part) && order.back() != part.name;
    if (!named || inserted) {
        selector.at(static_cast<std::size_t>(std::ranges::find(order, part.name) - order.begin()) + 1);
    }
    if (named || !current_->has(part)) {
        selector.withId(rule.id);
    }
    return selector;
}

PlannedWrite Planner::writeOf(Form form, Parts parts) const {
    const bool isLast = parts == remaining_ && parts == current_->differences(*wanted_);
    auto result =
        isLast ? wanted_
               : std::make_shared<simservs::IndexedDocument>(current_->withPartsFrom(*wanted_, parts), wanted_.get());
    return {form, element_, {}, std::move(parts), std::move(result)};
}

void Planner::spellOutActive(xml::Node& element) const {
    if (activating_ && !element.attribute(simservs::activeAttribute)) {
        element.setAttribute(simservs::activeAttribute, "true");
    }
}

std::optional<PlannedWrite> Planner::attributeWrite(Form form, const Part& part) const {
    // Beside an `active` that has a prefix, the write would add a second one.
    if (have_.node == nullptr || part.kind != Part::Kind::Active ||
        have_.node->attribute("active") != have_.node->attribute(simservs::activeAttribute)) {
        return std::nullopt;
    }
    auto planned = writeOf(form, {part});
    const std::string value = want_.active ? "true" : "false";
    planned.request.selector = elementSelector(*have_.node).attribute("active");
    planned.request.body = form == Form::Attribute ? xml::quoted(value) : value;
    return planned;
}

PlannedWrite Planner::ruleWrite(Form form, const Part& part) const {
    auto planned = writeOf(form, {part});
    planned.request.selector = ruleSelector(part, *planned.result);
    if (!wanted_->has(part)) {
        planned.request.method = http::Method::Delete;
        return planned;
    }
    const auto* node = &want_.nodeOf(*wanted_->rule(part));
    if (form == Form::Conditions) {
        node = node->child(cp("conditions"));
        planned.request.selector.child(*node);
    }
    planned.request.body = xml::serialise(*node);
    return planned;
}

PlannedWrite Planner::settingWrite(const Part& part) const {
    // IR.92 2.3: a new timer goes before the ruleset, so only the service element can carry it.
    if (!current_->has(part) || !wanted_->has(part)) {
        return serviceWrite(Form::Rule, {part});
    }
    auto planned = writeOf(Form::Rule, {part});
    const auto& setting = *want_.node->child(simservs::ss(part.name));
    planned.request.selector = elementSelector(*have_.node).child(setting);
    planned.request.body = xml::serialise(setting);
    return planned;
}

/// A server that moves a replaced rule to the end puts the rules in order if the later ones are written again.
PlannedWrite Planner::rotationWrite() const {
    const auto& have = current_->order(element_);
    auto wanted = wanted_->order(element_).begin();
    for (auto at = std::ranges::find(have, *wanted); at != have.end(); at = std::find(at, have.end(), *wanted)) {
        ++wanted;
    }
    const Part part{element_, Part::Kind::Rule, *wanted};
    const auto& rule = *current_->rule(part);

    auto document = current_->document();
    auto& nodes = simservs::findElement(document.root, element_)->child(cp("ruleset"))->children;
    const auto moved = nodes.begin() + static_cast<std::ptrdiff_t>(rule.position);
    std::rotate(moved, moved + 1, nodes.end());
    xcap::Write write{http::Method::Put, ruleSelector(part, *current_), xml::serialise(nodes.back())};
    return {Form::Rule, element_, std::move(write), parts_,
            std::make_shared<simservs::IndexedDocument>(std::move(document), current_.get())};
}

PlannedWrite Planner::serviceWrite(Form form, Parts parts) const {
    auto planned = writeOf(form, std::move(parts));
    const auto* after = planned.result->view()[element_].node;
    planned.request.selector = elementSelector(have_.node != nullptr ? *have_.node : *after);
    if (after == nullptr) {
        planned.request.method = http::Method::Delete;
        return planned;
    }
    auto element = *after;
    spellOutActive(element);
    planned.request.body = xml::serialise(element);
    return planned;
}

PlannedWrite Planner::documentWrite() const {
    auto planned = writeOf(Form::Document, remaining_);
    auto document = planned.result->document();
    if (auto* element = simservs::findElement(document.root, element_)) {
        spellOutActive(*element);
    }
    planned.request.body = xml::serialise(document);
    return planned;
}

std::optional<PlannedWrite> Planner::next(Form form) const {
    if (form == Form::Document) {
        return documentWrite();
    }
    if (form == Form::Service) {
        return serviceWrite(form, parts_);
    }
    const auto piece = nextPiece();
    if (!piece) {
        return std::nullopt;
    }
    if (form == Form::Attribute || form == Form::BareAttribute) {
        return attributeWrite(form, *piece);
    }
    if (form == Form::Conditions) {
        const bool fits = piece->kind == Part::Kind::Rule && std::ranges::all_of(parts_, [this](const Part& part) {
                              return part.kind == Part::Kind::Active || changesOnlyConditions(part);
                          });
        return fits ? std::optional(ruleWrite(form, *piece)) : std::nullopt;
    }
    // A first rule has no parent to go into, so it travels in its service element.
    if (have_.node == nullptr || (piece->kind == Part::Kind::Rule && ruleset_ == nullptr)) {
        return serviceWrite(form,
                            have_.node != nullptr ? Parts{*piece} : Parts{*piece, {element_, Part::Kind::Active}});
    }
    switch (piece->kind) {
    case Part::Kind::Setting:
        return settingWrite(*piece);
    case Part::Kind::Rule:
        return ruleWrite(form, *piece);
    case Part::Kind::Order:
        return rotationWrite();
    default:
        return std::nullopt;
    }
}

} // namespace xcapclient::write
