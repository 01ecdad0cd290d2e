#include "simservs/own_rule.hpp"

#include "simservs/indexed_document.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <xcapclient/error.hpp>

namespace xcapclient::simservs {
namespace {

constexpr std::size_t longestRuleName = 256;

void refuseRuleIf(bool wrong, std::string_view message) {
    if (wrong) {
        throw Error(ErrorCode::InvalidArgs, message);
    }
}

/// An xs:ID is an NCName, which is what the parser takes as the name of an element without a prefix.
bool isRuleName(const std::string& name) {
    try {
        return name.size() <= longestRuleName && xml::parse('<' + name + "/>").root.local() == name;
    } catch (const Error&) {
        return false;
    }
}

void checkNarrowing(const Request& request) {
    const auto& options = request.options;
    const auto& service = request.subject.members.front();
    const bool outgoing = service.element == Element::OutgoingBarring;
    refuseRuleIf(options.anonymous && outgoing, "\"anonymous\" is for incoming calls, not for outgoing barring");
    refuseRuleIf(options.callers && (options.identities || service.conditions.has(Condition::AllExcept)),
                 fmt::format("{} has its list in \"identities\", so \"callers\" does not go with it", service.name));
    refuseRuleIf(options.callers && (options.callers->empty() || options.callers->size() > mostIdentities),
                 "\"callers\" must have 1 to 10000 entries");
    const bool forHidden = options.anonymous && !service.conditions.has(Condition::Anonymous);
    refuseRuleIf(!options.callers && !forHidden && !options.start && !options.end,
                 fmt::format("the rule \"{}\" would be the same as {}; narrow it by callers, a start or an end, or "
                             "leave \"rule\" out",
                             *options.rule, service.name));
}

/// Whether the end has passed is for the server's clock to say.
void readOwnTimes(Request& request) {
    request.start = parseGivenTime(request.options.start, "start");
    request.end = parseGivenTime(request.options.end, "end");
    request.countedFrom = parseGivenTime(request.options.now, "present time");
    if (const auto end = request.end.value_or(noEnd); request.start) {
        refuseRuleIf(end <= *request.start, fmt::format("the end, {}, is not after the start, {}", formatTime(end),
                                                        formatTime(*request.start)));
    }
}

} // namespace

void readOwnRule(Request& request) {
    const auto& options = request.options;
    if (!options.rule) {
        refuseRuleIf(options.callers || options.anonymous,
                     R"("callers" and "anonymous" narrow a rule of one's own; name it with "rule")");
        const auto& service = request.subject.members.front();
        const bool timed = options.start || options.end;
        refuseRuleIf(timed && (request.action != Action::Activate || request.subject.isGroup() || !service.hasRules()),
                     R"("start" and "end" are for activating one forwarding or barring service)");
        refuseRuleIf(timed && service.takesIdentities(),
                     R"(a list has no "start" or "end"; give icb a "rule" with those callers instead)");
        readOwnTimes(request);
        return;
    }
    refuseRuleIf(request.action != Action::Activate || request.subject.members.size() != 1 ||
                     !request.subject.members.front().hasRules(),
                 "\"rule\" is for activating one forwarding or barring service; a rule that exists is called rule/ID");
    refuseRuleIf(!isRuleName(*options.rule),
                 fmt::format("\"{}\" cannot name a rule: start with a letter, go on with letters, digits, \"-\", \"_\" "
                             "and \".\", and keep to 256 bytes",
                             text::excerpt(*options.rule)));
    checkNarrowing(request);
    readOwnTimes(request);
    if (options.callers) {
        auto& addresses = request.identities.emplace();
        for (const auto& caller : *options.callers) {
            addresses.push_back(Address::parse(caller, "caller"));
        }
    }
}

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
