#include "feed/timeline.hpp"

#include "simservs/status.hpp"

#include <algorithm>
#include <functional>

namespace xcapclient::feed {
namespace {

using simservs::Rule;
using simservs::Section;
using simservs::View;

constexpr std::ptrdiff_t mostRulesByName = 100;

bool isRule(std::string_view name) {
    return name.starts_with(simservs::rulePrefix);
}

/// Whether a service or a group has a part in that element. Any rule may have, since its name does not tell.
bool dependsOn(std::string_view name, simservs::Element element) {
    if (isRule(name)) {
        return Section{.element = element}.holdsRules();
    }
    name = name.substr(0, name.find('/'));
    if (const auto* group = simservs::findGroup(name)) {
        return std::ranges::count(group->members(), element, &simservs::Service::element) > 0;
    }
    const auto* service = simservs::findService(name);
    return service != nullptr && service->element == element;
}

Timeline::States statesOf(const View& view, bool withRules) {
    auto states = simservs::knownStates(view);
    for (const auto& section : view) {
        for (const auto& rule : section.rules) {
            if (withRules && rule.service == nullptr && section.flaw.empty() && mayBeShown(rule.label)) {
                states.emplace(rule.label, simservs::stateOf(section, rule));
            }
        }
    }
    return states;
}

/// The next starts and ends, with the names that each concerns: one more than a timeline holds.
struct Edges {
    std::map<Time, Timeline::Names> names;
    std::set<simservs::Element> elements; ///< those with any, however late

    void add(const Section& section, Time time, const std::string& name) {
        if (time <= section.now || time >= simservs::noEnd) {
            return;
        }
        elements.insert(section.element);
        names[time].insert(name);
        if (names.size() > Timeline::mostMoments + 1) {
            names.erase(std::prev(names.end()));
        }
    }

    /// A service follows each period of its timed rules. A rule by itself changes only when it expires.
    void add(const Section& section, const Rule& rule, const std::string& name) {
        auto expiry = simservs::noStart;
        for (const auto& [from, until] : rule.validity->periods) {
            expiry = std::max(expiry, until.latest());
            if (rule.timedService != nullptr) {
                const auto service = simservs::labelOf(rule.timedService->name, rule.variant());
                add(section, from.time, service);
                add(section, until.time, service);
            }
        }
        add(section, expiry, name);
    }
};

} // namespace

bool mayBeShown(std::string_view name) {
    constexpr int digitsInARow = 5;
    constexpr std::size_t longest = 256;
    const auto isDigit = [](char character, bool wanted) { return (character >= '0' && character <= '9') == wanted; };
    return name.size() <= longest && name.find('\n') == std::string_view::npos &&
           std::search_n(name.begin(), name.end(), digitsInARow, true, isDigit) == name.end();
}

Timeline Timeline::of(const View& view) {
    Timeline timeline;
    std::ptrdiff_t rules = 0;
    for (const auto& section : view) {
        rules += section.flaw.empty() ? std::ranges::count(section.rules, nullptr, &Rule::service) : 0;
    }
    timeline.manyRules = rules > mostRulesByName;
    timeline.states = statesOf(view, !timeline.manyRules);

    Edges edges;
    for (const auto& section : view) {
        for (const auto& rule : section.rules) {
            if (rule.validity && section.flaw.empty() && section.live(rule)) {
                edges.add(section, rule, timeline.publicName(rule.label, simservs::groupOf(section)));
            }
        }
    }
    if (edges.names.empty()) {
        return timeline;
    }
    auto later = view;
    auto before = timeline.states;
    for (auto& [time, names] : edges.names) {
        const bool isBeyond = timeline.moments.size() == mostMoments;
        auto& moment = timeline.moments.emplace_back(Moment{.time = time, .others = std::move(names)});
        later.setTime(time);
        auto after = statesOf(later, !timeline.manyRules);
        for (const auto& [name, state] : after) {
            if (isBeyond && std::ranges::any_of(edges.elements, std::bind_front(dependsOn, name))) {
                moment.states.emplace(name, std::nullopt);
            } else if (state != before[name]) {
                moment.states.emplace(name, state);
            }
        }
        before = std::move(after);
    }
    return timeline;
}

std::string Timeline::publicName(const std::string& name, std::string_view group) const {
    return isRule(name) && (manyRules || !mayBeShown(name)) ? std::string(group) : name;
}

bool Timeline::listsRules() const {
    return !manyRules && states.contains("all-forwarding") && states.contains("all-barring");
}

Timeline::Names Timeline::advanceTo(Time time) {
    Names names;
    const auto ahead = std::ranges::upper_bound(moments, time, {}, &Moment::time);
    for (const auto& moment : std::span(moments.begin(), ahead)) {
        names.insert(moment.others.begin(), moment.others.end());
        for (const auto& [name, state] : moment.states) {
            // As after a call, a group is named only in place of its rules.
            if (simservs::findGroup(name) == nullptr) {
                names.insert(name);
            }
            if (state) {
                states[name] = *state;
            } else {
                states.erase(name);
            }
        }
    }
    moments.erase(moments.begin(), ahead);
    return names;
}

void Timeline::forget(std::span<const simservs::Service> written) {
    const auto isConcerned = [written](const std::string& name) {
        return std::ranges::any_of(written, std::bind_front(dependsOn, name), &simservs::Service::element);
    };
    const auto hasConcernedName = [&isConcerned](const auto& entry) { return isConcerned(entry.first); };
    std::erase_if(states, hasConcernedName);
    for (auto& moment : moments) {
        std::erase_if(moment.states, hasConcernedName);
        std::erase_if(moment.others, isConcerned);
    }
    std::erase_if(moments, [](const Moment& moment) { return moment.states.empty() && moment.others.empty(); });
}

} // namespace xcapclient::feed
