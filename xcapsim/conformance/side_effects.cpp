#include "conformance/side_effects.hpp"

#include "common/bytes.hpp"
#include "conformance/address.hpp"
#include "conformance/judge_rule.hpp"

#include <fmt/format.h>

namespace xcapsim::conformance {
namespace {

class SideEffects {
public:
    SideEffects(const Case& testCase, Phase phase, std::string_view target)
        : case_(testCase), activated_(phase == Phase::Activation), target_(target) {}

    void inspect(const xmlNode* service) {
        const auto [ns, name] = xml::nameOf(service);
        if (ns != xml::simservsNs || name.ends_with("-serv-cap") ||
            xml::parseBoolean(xml::attribute(service, {"", "active"}).value_or("true")) != true) {
            return;
        }
        const bool own = case_.isAbout(name);
        if (name == "communication-diversion" || name.ends_with("-barring")) {
            for (const auto* element : xml::descendants(service, xml::policyNs, "rule")) {
                inspectRule(Rule(element), name, own && activated_);
            }
            return;
        }
        const auto* behaviour = xml::child(service, xml::simservsNs, "default-behaviour");
        const bool shown = behaviour != nullptr && trim(xml::ownText(behaviour)) == "presentation-not-restricted";
        if (own && shown) {
            warn(fmt::format("<{}> is active, but its <default-behaviour> still shows the identity", name));
        } else if (!own && !shown) {
            warn(fmt::format("the UE has also switched on <{}>", name));
        }
    }

    std::vector<Finding> take() { return std::move(warnings_); }

private:
    void inspectRule(const Rule& rule, std::string_view service, bool switchedOn) {
        if (!rule.live() || (switchedOn && wasAskedFor(rule))) {
            return;
        }
        const auto where = fmt::format("{} of <{}>", rule.describe(), service);
        if (const auto target = rule.target(); !target.empty()) {
            warn(fmt::format(R"({} also forwards calls, to "{}")", where, target));
        } else if (rule.allows() == false) {
            warn(where + " also bars calls");
        } else if (rule.allows() == true && switchedOn) {
            warn(where + " lets calls through in spite of the barring");
        }
    }

    bool wasAskedFor(const Rule& rule) const {
        if (case_.action == Action::BarAllButTarget) {
            return rule.namesCallers();
        }
        // GSMA IR.92 2.3 has a UE switch these two on together.
        const auto isAbsence = [](std::string_view name) {
            return name == "not-reachable" || name == "not-registered";
        };
        const bool twin = isAbsence(case_.conditions.front()) && sameParty(rule.target(), target_) &&
                          (rule.has("not-reachable") || rule.has("not-registered"));
        return twin || rule.serves(case_);
    }

    void warn(std::string text) {
        warnings_.push_back({Severity::Warning, "document", std::move(text), basis::harmful});
    }

    const Case& case_;
    bool activated_;
    std::string_view target_;
    std::vector<Finding> warnings_;
};

} // namespace

std::vector<Finding> sideEffects(const Case& testCase, Phase phase, const xmlNode* root, std::string_view target) {
    SideEffects effects(testCase, phase, target);
    for (const auto* service : xml::children(root)) {
        effects.inspect(service);
    }
    return effects.take();
}

} // namespace xcapsim::conformance
