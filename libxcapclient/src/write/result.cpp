#include "write/result.hpp"

#include "text/diff.hpp"

#include <algorithm>

namespace xcapclient::write {

std::vector<std::string> WriteResult::changedNames() const {
    using simservs::Part;
    std::set<std::string_view> seen;
    std::vector<std::string> labels;
    for (const auto& service : simservs::services) {
        if (!service.hasRules() && std::ranges::count(changed, service.element, &Part::element) > 0) {
            labels.emplace_back(service.name);
        }
    }
    for (const auto& document : {after, before}) {
        for (const auto& section : document->view()) {
            const auto element = section.element;
            const bool switched = changed.contains({element, Part::Kind::Active}) &&
                                  after->view()[element].active != before->view()[element].active;
            const bool timed = changed.contains({element, Part::Kind::Setting, "NoReplyTimer"});
            for (const auto& name : document->order(element)) {
                const Part part{element, Part::Kind::Rule, name};
                const auto& rule = *document->rule(part);
                const bool sharesTimer = rule.stage() == simservs::Stage::NoAnswer && !rule.timer;
                if ((changed.contains(part) || (section.live(rule) && (switched || (timed && sharesTimer)))) &&
                    seen.insert(rule.label).second) {
                    labels.push_back(rule.label);
                }
                if (rule.fallback && document == after && changed.contains(part)) {
                    labels.push_back(rule.ownLabel());
                }
            }
        }
    }
    return labels;
}

bool WriteResult::changedService(std::string_view label) const {
    const auto isItsTimedRule = [this, label](const simservs::Part& part) {
        const auto* rule = after->has(part) ? after->rule(part) : before->rule(part);
        return rule != nullptr && rule->timedService != nullptr &&
               simservs::labelOf(rule->timedService->name, rule->variant()) == label;
    };
    return std::ranges::any_of(changed, isItsTimedRule) || std::ranges::count(changedNames(), label) > 0;
}

void WriteResult::forgetLastInForce(const std::vector<std::string>& labels) {
    auto facts = after->view().facts();
    if (std::erase_if(facts.lastInForce,
                      [&labels](const auto& entry) { return std::ranges::count(labels, entry.first) > 0; }) > 0) {
        after = std::make_shared<simservs::IndexedDocument>(after->document(), facts, after.get());
    }
}

void WriteResult::addTo(Status& status) const {
    status.notes.insert(status.notes.end(), notes.begin(), notes.end());
    if (requests) {
        status.requests = requests;
        status.diff = text::unifiedDiff(xml::indented(before->document().root), xml::indented(after->document().root));
    }
}

} // namespace xcapclient::write
