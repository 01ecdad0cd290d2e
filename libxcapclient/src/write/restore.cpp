#include "write/restore.hpp"

#include "simservs/builder.hpp"
#include "simservs/names.hpp"
#include "simservs/status.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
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

Restore::Restore(std::string_view backup) : backup_(parseBackup(backup)) {}

/// Some servers take no empty target, or keep their timer.
bool Restore::relax(const Refusal& /*refusal*/, const IndexedDocument& baseline) {
    return (!emptiedTargets(baseline).empty() && !std::exchange(keepingTargets_, true)) ||
           std::exchange(removesTimer_, false);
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

/// Whether a part that differs is taken from the backup.
bool Restore::takes(const Part& part, const IndexedDocument& current) const {
    switch (part.kind) {
    case Part::Kind::Active:
        return backup_.has(part) && !(current.has(part) && current.meansSameAs(backup_, part));
    case Part::Kind::Order:
        return true;
    case Part::Kind::Rest:
        return backup_.has(part) && backup_.meansSameAs(current, part); // it has every element that is there now
    case Part::Kind::Setting:
        return backup_.has(part) || (removesTimer_ && part.name == simservs::timerName.local &&
                                     backup_.view()[part.element].node != nullptr);
    default:
        return backup_.has(part);
    }
}

/// Of a service element that the backup has.
std::vector<const simservs::Rule*> Restore::lackedRules(const IndexedDocument& current,
                                                        simservs::Element element) const {
    std::vector<const simservs::Rule*> rules;
    for (const auto& name : current.order(element)) {
        if (const Part part{element, Part::Kind::Rule, name};
            !backup_.has(part) && backup_.view()[element].node != nullptr) {
            rules.push_back(current.rule(part));
        }
    }
    return rules;
}

xml::Document Restore::wanted(const IndexedDocument& current) const {
    auto parts = current.differences(backup_);
    std::erase_if(parts, [this, &current](const Part& part) { return !takes(part, current); });
    auto document = current.withPartsFrom(backup_, parts);
    if (keepingTargets_) {
        keepTargets(document, current);
    }
    const IndexedDocument kept(document);
    for (const auto& section : backup_.view()) {
        const simservs::Builder builder(document.root, section.element);
        for (const auto* rule : lackedRules(kept, section.element)) {
            if (!rule->deactivated) {
                builder.setDeactivated(builder.rules(document.root)[rule->position]);
            }
        }
        // Left out, default-behaviour means "restricted".
        if (section.node != nullptr && section.restricts && !kept.view()[section.element].restricts) {
            builder.setBehaviour(builder.element(document.root), simservs::restricted);
        }
    }
    return document;
}

void Restore::addOmissions(Status& status, const IndexedDocument& after) const {
    constexpr std::size_t longestList = 2000;
    std::vector<std::string> services;
    std::vector<std::string> rules;
    for (const auto& service : simservs::services) {
        const auto state = statusOf(after.view(), simservs::Subject::of(service)).state;
        if (backup_.view()[service.element].node == nullptr && state != State::NotProvisioned) {
            services.push_back(fmt::format("{} ({})", service.name, name(state)));
        }
    }
    for (const auto& section : after.view()) {
        const auto& saved = backup_.view()[section.element];
        for (const auto* rule : lackedRules(after, section.element)) {
            rules.push_back(rule->ownLabel() + (rule->service != nullptr ? " of " + rule->label : ""));
        }
        for (const auto& rule : section.rules) {
            if (saved.node == nullptr && (rule.service == nullptr || rule.video) && section.pending(rule) &&
                rule.mayAct()) {
                services.push_back(rule.label + " (active)");
            }
        }
        if (saved.node != nullptr && section.timer && !saved.timer) {
            services.push_back(fmt::format("the timer of cfnr ({} s)", *section.timer));
        }
    }
    if (!services.empty()) {
        status.notes.push_back("not in the file, and left alone: " +
                               text::excerpt(text::join(services, ", "), longestList));
    }
    if (!rules.empty()) {
        status.notes.push_back("not in the file, and switched off: " +
                               text::excerpt(text::join(rules, ", "), longestList));
    }
}

Status Restore::report(const WriteResult& result) const {
    Status status{.changed = !result.changed.empty(), .alsoChanged = result.changedNames()};
    result.addTo(status);
    addOmissions(status, *result.after);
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
