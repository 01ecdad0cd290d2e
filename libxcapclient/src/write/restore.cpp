#include "write/restore.hpp"

#include "simservs/builder.hpp"
#include "simservs/names.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <utility>

namespace xcapclient::write {
namespace {

using simservs::IndexedDocument;
using simservs::Part;

xml::Document parseBackup(std::string_view backup) {
    constexpr std::size_t largest = std::size_t{4} << 20U;
    try {
        if (backup.size() > largest) {
            throw Error(ErrorCode::InvalidArgs, "it is larger than the limit of 4 MiB");
        }
        auto document = simservs::parseDocument(backup);
        const simservs::View view(document);
        for (const auto& service : simservs::services) {
            requireReadable(view, simservs::Subject::of(service));
        }
        return document;
    } catch (const Error& error) {
        throw Error(ErrorCode::InvalidArgs,
                    fmt::format("the backup is unusable, so nothing was written: {}", error.what()));
    }
}

/// The root's children that are no service elements, by their canonical form.
std::map<std::string, std::string> othersIn(const IndexedDocument& document) {
    std::map<std::string, std::string> others;
    for (const auto& child : document.document().root.children) {
        const auto isIt = [&child](const simservs::Section& section) { return section.node == &child; };
        if (child.isElement() && std::ranges::none_of(document.view(), isIt)) {
            others.emplace(simservs::canonical(child), child.value);
        }
    }
    return others;
}

} // namespace

Restore::Restore(std::string_view backup, bool mayRemove) : backup_(parseBackup(backup)), removing_(mayRemove) {}

/// Some servers take no empty target, and let no rule go.
bool Restore::relax(const Refusal& /*refusal*/, const IndexedDocument& baseline) {
    if (!keepingTargets_ && !emptiedTargets(baseline).empty()) {
        keepingTargets_ = true;
        return true;
    }
    return std::exchange(removing_, false);
}

/// The forwarding rules that have a target now, and an empty one in the backup.
std::vector<Part> Restore::emptiedTargets(const IndexedDocument& current) const {
    std::vector<Part> parts;
    for (const auto& name : backup_.order(simservs::Element::Diversion)) {
        const Part part{simservs::Element::Diversion, Part::Kind::Rule, name};
        const auto* now = current.rule(part);
        if (now != nullptr && !now->target.empty() && backup_.rule(part)->effect == simservs::Effect::Unregistered) {
            parts.push_back(part);
        }
    }
    return parts;
}

/// A rule whose target cannot be emptied is switched off instead, which has the same effect.
void Restore::keepTargets(xml::Document& document, const IndexedDocument& current) const {
    const simservs::Builder builder(document.root, simservs::Element::Diversion);
    const IndexedDocument planned(document);
    for (const auto& part : emptiedTargets(current)) {
        auto& node = builder.rules(document.root)[planned.rule(part)->position];
        builder.setTarget(node, current.rule(part)->target);
        builder.setDeactivated(node);
    }
}

xml::Document Restore::wanted(const IndexedDocument& current) const {
    auto parts = current.differences(backup_);
    std::erase_if(parts, [this, &current](const Part& part) {
        const bool onlySpelling =
            part.kind == Part::Kind::Active && current.has(part) && current.meansSameAs(backup_, part);
        return onlySpelling || (!removing_ && !backup_.has(part) && part.kind != Part::Kind::Order);
    });
    auto document = current.withPartsFrom(backup_, parts);
    if (keepingTargets_) {
        keepTargets(document, current);
    }
    if (removing_) {
        return document;
    }

    // What stays although the backup lacks it must have no effect.
    const IndexedDocument kept(document);
    for (const auto& section : kept.view()) {
        auto* element = simservs::findElement(document.root, section.element);
        if (section.active && section.rules.empty() && backup_.view()[section.element].node == nullptr) {
            element->setAttribute(simservs::activeAttribute, "false");
        }
        const simservs::Builder builder(document.root, section.element);
        for (const auto& name : kept.order(section.element)) {
            if (const Part part{section.element, Part::Kind::Rule, name};
                !backup_.has(part) && !kept.rule(part)->deactivated) {
                builder.setDeactivated(builder.ruleset(*element).children[kept.rule(part)->position]);
            }
        }
    }
    return document;
}

Status Restore::report(const WriteResult& result) const {
    Status status{.changed = !result.changed.empty()};
    result.addTo(status);
    for (const auto& service : simservs::services) {
        const auto concerns = [&service](const Part& part) { return part.element == service.element; };
        if (!service.hasRules() && std::ranges::any_of(result.changed, concerns)) {
            status.alsoChanged.emplace_back(service.name);
        }
    }
    const auto labels = result.changedRules();
    status.alsoChanged.insert(status.alsoChanged.end(), labels.begin(), labels.end());

    const auto left = result.after->differences(backup_);
    if (!removing_ && std::ranges::any_of(left, [this](const Part& part) {
            return part.kind != Part::Kind::Order && !backup_.has(part);
        })) {
        status.notes.emplace_back(
            "what was added since the backup stays on the server; its services and rules are switched off");
    }
    if (keepingTargets_ && !emptiedTargets(*result.after).empty()) {
        status.notes.emplace_back("numbers that the backup lacks stay on the server; their forwarding is switched off");
    }
    const auto present = othersIn(*result.after);
    for (const auto& [content, name] : othersIn(backup_)) {
        if (!present.contains(content)) {
            status.notes.push_back(
                fmt::format("<{}> differs from the backup, and was left alone: it is not one of the services",
                            text::excerpt(name)));
        }
    }
    return status;
}

} // namespace xcapclient::write
