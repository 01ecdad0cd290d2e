#include "simservs/own_rule.hpp"

#include "simservs/indexed_document.hpp"

#include <algorithm>

namespace xcapclient::simservs {

Conditions ownConditions(const Request& request, const Service& service) {
    auto conditions = service.conditions;
    if (request.options.callers) {
        conditions.add(Condition::Listed);
    }
    if (request.options.anonymous) {
        conditions.add(Condition::Anonymous);
    }
    return conditions;
}

bool passesForAService(const Request& request) {
    return !request.start && !request.end &&
           serviceWith(request.subject.members.front().element,
                       ownConditions(request, request.subject.members.front())) != nullptr;
}

const Rule* findOwnRule(const View& view, const Request& request, const Service& service) {
    const auto& rules = view[service.element].rules;
    const auto found = std::ranges::find(rules, request.ownRuleId(service), &Rule::id);
    return found == rules.end() ? nullptr : &*found;
}

const Service* serviceNarrowedBy(Element element, const Rule& rule) {
    const bool plainTimes =
        rule.furtherConditions.size() == (rule.validity && rule.validity->periods.size() == 1 ? 1 : 0);
    const auto* found = std::ranges::find_if(services, [element, &rule](const Service& service) {
        auto conditions = service.conditions;
        for (const auto narrowing : {Condition::Listed, Condition::Anonymous}) {
            if (rule.conditions.has(narrowing)) {
                conditions.add(narrowing);
            }
        }
        return service.element == element && conditions == rule.conditions;
    });
    return plainTimes && rule.acts() && found != services.end() ? found : nullptr;
}

std::vector<std::string> conditionsLost(const Rule& written, const Rule& stored) {
    std::vector<std::string> lost;
    if (written.validity && (!stored.validity || stored.validity->text() != written.validity->text())) {
        const bool keptStart = stored.validity && stored.validity->start() == written.validity->start();
        lost.emplace_back(keptStart ? "validity (until: its end)" : "validity (its start and end)");
    }
    if (!written.identities.empty() && !sameParties(written.identities, stored.identities, stored.country)) {
        lost.emplace_back("identity (its callers)");
    }
    for (std::size_t index = 0; index < conditionNames.size(); ++index) {
        if (const auto each = static_cast<Condition>(index);
            written.conditions.has(each) && !stored.conditions.has(each)) {
            lost.emplace_back(conditionNames.at(index));
        }
    }
    if (written.media() != stored.media()) {
        lost.emplace_back("media");
    }
    return lost;
}

} // namespace xcapclient::simservs
