#include "conformance/stored_write.hpp"

#include "common/bytes.hpp"
#include "conformance/address.hpp"
#include "conformance/judge_rule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace xcapsim::conformance {
namespace {

constexpr std::size_t maxWarningsOnWrites = 20;

/// A rule, or a service element without its rules.
struct Part {
    std::string name;     ///< for a finding
    std::string content;  ///< what it is set to, apart from being on or off
    std::string effect;   ///< what it does to calls, as the end of a sentence; empty if nothing
    bool dormant = false; ///< a rule of a service that is off
    bool own = false;     ///< the case is about it
    bool asked = false;   ///< its effect is the one that the activation asks for
};

/// By the service's name and the rule's id.
using Parts = std::map<std::pair<std::string, std::string>, Part>;

bool isOwnRule(const Case& testCase, const Rule& rule) {
    if (testCase.action == Action::BarAllButTarget) {
        return rule.namesCallers();
    }
    // GSMA IR.92 2.3 has a UE switch these two together.
    const auto condition = testCase.conditions.front();
    return rule.serves(testCase) || ((condition == "not-reachable" || condition == "not-registered") &&
                                     (rule.has("not-reachable") || rule.has("not-registered")));
}

Part rulePart(const Rule& rule, const std::string& service, bool active) {
    Part part{.name = fmt::format("{} of <{}>", rule.describe(), service), .dormant = !active};
    std::string parties;
    for (const auto& party : rule.parties()) {
        parties += fmt::format(R"({}"{}")", parties.empty() ? "" : ", ", party);
    }
    part.content = parties + (rule.allows() == true ? " allowed" : "");
    if (!active || !rule.live()) {
        return part;
    }
    if (!rule.target().empty()) {
        part.effect = fmt::format(R"(forward calls to "{}")", rule.target());
    } else if (rule.allows() == false) {
        part.effect = "bar calls" + (parties.empty() ? "" : ", naming " + parties);
    } else if (rule.allows() == true && !parties.empty()) {
        part.effect = "make an exception for " + parties;
    }
    return part;
}

Parts partsOf(std::string_view text, const Case& testCase, std::string_view target) {
    Parts parts;
    if (text.empty()) {
        return parts;
    }
    const xml::Document document(text);
    const auto isTarget = [target](const std::string& party) { return sameParty(party, target); };
    for (const auto* service : xml::children(document.root())) {
        const auto [ns, name] = xml::nameOf(service);
        const bool own = ns == xml::simservsNs && testCase.isAbout(name);
        const bool active = ns == xml::simservsNs && !name.ends_with("-serv-cap") &&
                            xml::parseBoolean(xml::attribute(service, {"", "active"}).value_or("true")) == true;
        Part element{.name = fmt::format("<{}>", name), .own = own, .asked = own};
        if (name == "communication-diversion" || name.ends_with("-barring")) {
            element.content = own || !active ? "" : "active";
            for (const auto* each : xml::descendants(service, xml::policyNs, "rule")) {
                const Rule rule(each);
                auto part = rulePart(rule, name, active);
                part.own = own && isOwnRule(testCase, rule);
                part.asked = part.own && std::ranges::all_of(rule.parties(), isTarget);
                parts[{name, "rule " + rule.id()}] = std::move(part);
            }
        } else {
            const auto* behaviour = xml::child(service, xml::simservsNs, "default-behaviour");
            const bool shown = behaviour != nullptr && trim(xml::ownText(behaviour)) == "presentation-not-restricted";
            element.content = xml::canonicalForm(service);
            element.effect = active && !shown ? "active" : "";
        }
        parts[{name, ""}] = std::move(element);
    }
    return parts;
}

bool hasEffect(const Parts& parts, const Parts::value_type& wanted) {
    const auto found = parts.find(wanted.first);
    return found != parts.end() && found->second.effect == wanted.second.effect &&
           found->second.name == wanted.second.name;
}

bool anyAskedEffect(const Parts& parts) {
    return std::ranges::any_of(parts,
                               [](const auto& each) { return each.second.asked && !each.second.effect.empty(); });
}

/// The versions of the document that bear on one write.
struct Versions {
    const Parts& start;
    const Parts& before;
    const Parts& after;
    const Parts& end;
};

void findUnaskedEffects(const Versions& versions, Phase phase, std::vector<std::string>& found) {
    const bool mayBeOn = phase == Phase::Activation || anyAskedEffect(versions.before);
    for (const auto& entry : versions.after) {
        const auto& part = entry.second;
        // What lasts to the end of the step is judged there.
        if (part.effect.empty() || (part.asked && mayBeOn) || hasEffect(versions.before, entry) ||
            hasEffect(versions.start, entry) || hasEffect(versions.end, entry)) {
            continue;
        }
        found.push_back(fmt::format("a write made {} {}, until a later one undid it", part.name, part.effect));
    }
}

void findLosses(const Versions& versions, std::vector<std::string>& found) {
    for (const auto& [key, was] : versions.before) {
        const auto given = versions.start.find(key);
        if (given == versions.start.end() || given->second.own) {
            continue;
        }
        const auto now = versions.after.find(key);
        if (now == versions.after.end()) {
            // A service that is gone is named once, and not for each of its rules.
            const std::pair service{key.first, std::string()};
            if (key == service || versions.after.contains(service) || versions.start.at(service).own) {
                found.push_back(fmt::format("a write removed {}, which the case is not about", was.name));
            }
            continue;
        }
        const auto& is = now->second;
        const bool rewritten = is.content != was.content && is.content != given->second.content;
        const bool switchedOff =
            !given->second.effect.empty() && !was.effect.empty() && is.effect.empty() && !is.dormant;
        // A new effect has a finding of its own.
        if (switchedOff || (rewritten && (is.effect.empty() || is.effect == was.effect))) {
            found.push_back(fmt::format("a write changed {}, which the case is not about", was.name));
        }
    }
}

} // namespace

std::vector<Finding> judgeWrites(const Case& testCase, Phase phase, std::span<const StoredWrite> writes,
                                 const StepDocuments& documents, std::string_view target) {
    const auto start = partsOf(documents.start, testCase, target);
    const auto end = partsOf(documents.end, testCase, target);
    std::vector<Finding> warnings;
    for (const auto& write : writes) {
        std::vector<std::string> found;
        if (!write.after.empty()) {
            const auto before = partsOf(write.before, testCase, target);
            const auto after = partsOf(write.after, testCase, target);
            findUnaskedEffects({start, before, after, end}, phase, found);
            findLosses({start, before, after, end}, found);
        } else if (!documents.end.empty()) {
            found.emplace_back("a write deleted the whole document, until a later one made it anew");
        }
        for (auto& text : found) {
            if (warnings.size() < maxWarningsOnWrites && std::ranges::count(warnings, text, &Finding::text) == 0) {
                warnings.push_back({Severity::Warning, "document", std::move(text), basis::harmful, write.message});
            }
        }
    }
    return warnings;
}

} // namespace xcapsim::conformance
