#include "rules.hpp"

#include <algorithm>
#include <fmt/chrono.h>

namespace harness::periods {
namespace {

std::time_t timeOf(const std::string& text) {
    std::tm fields{};
    const char* zone = strptime(text.c_str(), "%Y-%m-%dT%H:%M:%S", &fields);
    std::tm offset{};
    if (zone == nullptr || (*zone != '\0' && strptime(zone, "%z", &offset) == nullptr)) {
        throw std::runtime_error("no time: " + text);
    }
    return timegm(&fields) - offset.tm_gmtoff;
}

Rule readRule(const Document& document, const std::string& element, const std::string& id) {
    const auto path = fmt::format("/ss:simservs/ss:{}/cp:ruleset/cp:rule[@id='{}']/", element, id);
    const auto values = [&](const std::string& below) { return document.values(path + below); };
    const auto text = [&](const std::string& below) { return (values(below) + Words{""}).front(); };
    Rule rule{.id = document.value(path + "@id"),
              .element = element,
              .media = text("cp:conditions/ss:media"),
              .target = text("cp:actions/ss:forward-to/ss:target"),
              .marked = !values("cp:conditions/ss:rule-deactivated").empty(),
              .bars = text("cp:actions/ss:allow") == "false"};
    rule.live = !rule.marked && values("../../@active[. = 'false']").empty();
    for (const auto& each : kinds()) {
        if (each.element == element && each.members.empty() &&
            (each.condition.empty() || !values("cp:conditions/ss:" + each.condition).empty())) {
            rule.condition = each.condition;
            rule.service = values("cp:conditions/cp:identity").empty() ? each.name : "";
        }
    }
    const auto ends = values("cp:conditions/cp:validity/*");
    for (std::size_t index = 0; index < ends.size(); index += 2) {
        rule.periods.push_back({timeOf(ends[index]), timeOf(ends.at(index + 1))});
    }
    return rule;
}

template <typename Test>
const Rule* firstOf(const std::vector<Rule>& rules, const Test& test) {
    const auto found = std::ranges::find_if(rules, test);
    return found == rules.end() ? nullptr : &*found;
}

} // namespace

const std::vector<Kind>& kinds() {
    constexpr auto diversion = "communication-diversion";
    constexpr auto incoming = "incoming-communication-barring";
    constexpr auto outgoing = "outgoing-communication-barring";
    // In each element, the service without a condition is first.
    static const std::vector<Kind> all{
        {"cfu", diversion, "", "21", "0"},
        {"cfb", diversion, "busy", "67", "1"},
        {"cfnr", diversion, "no-answer", "61", "2"},
        {"cfnrc", diversion, "not-reachable", "62", "3"},
        {"cfnl", diversion, "not-registered", "", ""},
        {"icb", incoming, "", "35", "AI"},
        {"icb-roaming", incoming, "roaming", "351", "IR"},
        {"acr", incoming, "anonymous", "", ""},
        {"ocb", outgoing, "", "33", "AO"},
        {"ocb-intl", outgoing, "international", "331", "OI"},
        {"ocb-intl-exhc", outgoing, "international-exHC", "332", "OX"},
        {"all-forwarding", diversion, "", "002", "4", {"cfu", "cfb", "cfnr", "cfnrc", "cfnl"}},
        {"conditional-forwarding", diversion, "", "004", "5", {"cfb", "cfnr", "cfnrc", "cfnl"}},
        {"incoming-barring", incoming, "", "353", "AC", {"icb", "icb-roaming", "acr"}},
        {"outgoing-barring", outgoing, "", "333", "AG", {"ocb", "ocb-intl", "ocb-intl-exhc"}},
        {"all-barring", "", "", "330", "AB", {"icb", "icb-roaming", "acr", "ocb", "ocb-intl", "ocb-intl-exhc"}}};
    return all;
}

const Kind& kind(const std::string& name) {
    return *std::ranges::find(kinds(), name, &Kind::name);
}

std::vector<Variant> variants() {
    std::vector<Variant> all;
    for (const auto& each : kinds()) {
        if (each.members.empty()) {
            all.insert(all.end(), {{each.name, false}, {each.name, true}});
        }
    }
    return all;
}

std::string spelt(std::time_t time, int hours) {
    return fmt::format("{:%FT%T}{}", fmt::gmtime(time + 3600L * hours),
                       hours == 0 ? "Z" : fmt::format("{:+03}:00", hours));
}

bool Rule::holdsAt(std::time_t time) const {
    return !timed() ||
           std::ranges::any_of(periods, [time](const Period& each) { return each.from <= time && time < each.until; });
}

bool Rule::holdsAfter(std::time_t time) const {
    return !timed() || std::ranges::any_of(periods, [time](const Period& each) { return time < each.until; });
}

Period Rule::stretchAt(std::time_t time) const {
    Period stretch{time, time};
    for (std::size_t round = 0; round < periods.size(); ++round) {
        for (const auto& each : periods) {
            if (each.from <= stretch.until && stretch.from <= each.until) {
                stretch = {std::min(stretch.from, each.from), std::max(stretch.until, each.until)};
            }
        }
    }
    return stretch;
}

Rules::Rules(const Document& document) {
    for (const auto* service : {"cfu", "icb", "ocb"}) {
        const auto& element = kind(service).element;
        for (const auto& id : document.values("/ss:simservs/ss:" + element + "/cp:ruleset/cp:rule/@id")) {
            all.push_back(readRule(document, element, id));
        }
    }
}

const Rule* Rules::find(const std::string& id) const {
    return firstOf(all, [&id](const Rule& rule) { return rule.id == id; });
}

const Rule* Rules::inForce(const Variant& variant, std::time_t time) const {
    return firstOf(all, [&](const Rule& rule) { return variant.has(rule) && rule.acts() && rule.holdsAt(time); });
}

const Rule* Rules::standing(const Variant& variant) const {
    const auto stands = [&variant](const Rule& rule) { return variant.has(rule) && !rule.timed(); };
    const auto* ready =
        firstOf(all, [&](const Rule& rule) { return stands(rule) && !rule.marked && !rule.target.empty(); });
    return ready != nullptr ? ready : firstOf(all, stands);
}

/// Barring comes first. Then the first match decides: when the call arrives, and again at its event.
const Rule* Rules::taker(const Variant& variant, std::time_t time) const {
    const auto& own = variant.service;
    for (const auto& stage : {Words{"icb"}, Words{"cfu", own == "cfnl" ? own : "cfu"}, Words{own}}) {
        const auto* rule = firstOf(all, [&](const Rule& each) {
            // Servers differ in whether a rule that names audio takes video calls, so none is counted on to.
            return std::ranges::count(stage, each.service) > 0 && each.media != (variant.video ? "audio" : "video") &&
                   each.acts() && each.holdsAt(time);
        });
        if (rule != nullptr) {
            return rule;
        }
    }
    return nullptr;
}

} // namespace harness::periods
