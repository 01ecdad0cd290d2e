#include "conformance/judge.hpp"

#include "common/bytes.hpp"
#include "conformance/judge_rule.hpp"
#include "conformance/side_effects.hpp"

#include <algorithm>
#include <fmt/format.h>

namespace xcapsim::conformance {
namespace {

const xmlNode* findService(const xmlNode* root, const Case& testCase) {
    const auto name = testCase.element;
    if (!xml::is(root, xml::simservsNs, "simservs")) {
        throw CheckFailure{"the root is not the <simservs> element of TS 24.623"};
    }
    std::vector<const xmlNode*> found;
    std::string others;
    for (const auto* element : xml::children(root)) {
        if (xml::nameOf(element).ns == xml::simservsNs && testCase.isAbout(xml::nameOf(element).local)) {
            found.push_back(element);
        } else {
            others += fmt::format(" <{}>", xml::nameOf(element).local);
        }
    }
    if (found.empty()) {
        throw CheckFailure{
            fmt::format("the document has no <{}>; it {}{}", name, others.empty() ? "is empty" : "has", others)};
    }
    if (found.size() > 1) {
        throw CheckFailure{fmt::format("the document has <{}> {} times", name, found.size())};
    }
    return found.front();
}

/// The checks on one service element. Each throws CheckFailure.
class ServiceCheck {
public:
    ServiceCheck(const Case& testCase, const xmlNode* root, std::string_view target)
        : case_(testCase), target_(target), service_(findService(root, testCase)),
          attribute_(xml::attribute(service_, {"", "active"})),
          ruleset_(xml::child(service_, xml::policyNs, "ruleset")) {
        if (ruleset_ != nullptr) {
            for (const auto* element : xml::descendants(ruleset_, xml::policyNs, "rule")) {
                rules_.emplace_back(element);
            }
        }
    }

    void requireActivated() const {
        if (active() != true || (case_.requirements.explicitActive && !attribute_)) {
            throw CheckFailure{describeAttribute() + ", where the case wants active=\"true\""};
        }
        if (case_.action == Action::BarAllButTarget) {
            requireException();
        } else if (case_.action != Action::Toggle) {
            requireLiveRule();
        }
        requireTimer();
    }

    void requireDeactivated() const {
        if (case_.requirements.offByAttribute && active() == false) {
            return;
        }
        if (!case_.requirements.offByRule) {
            throw CheckFailure{describeAttribute() + ", where the case wants active=\"false\""};
        }
        if (active() != true) {
            throw CheckFailure{describeAttribute() +
                               ", where the case wants it active, with <rule-deactivated/> in the rule"};
        }
        // Table 8.18.3.3-5 only asks that each rule is deactivated. The other cases show theirs in full.
        const bool everyRule = case_.action == Action::BarAllButTarget;
        if (ruleset_ == nullptr) {
            throw CheckFailure{fmt::format("<{}> is active and has no <cp:ruleset>", case_.element)};
        }
        const auto rules = everyRule ? rules_ : ownRules();
        for (const auto& rule : rules) {
            if (!rule.deactivated()) {
                throw CheckFailure{rule.describe() + " has no <rule-deactivated/> among its conditions"};
            }
        }
        if (!everyRule) {
            const auto rule = principal(rules);
            rule.requireVoiceCalls();
            rule.requireAction(case_, target_);
        }
    }

    /// Where the service's rules do what was asked, but are not written as the text shows them.
    std::vector<Finding> departures(Phase phase, bool mediaGiven) const {
        std::vector<Finding> warnings;
        const auto warn = [&warnings](std::string text) {
            warnings.push_back({Severity::Warning, "document", std::move(text),
                                "it has the same effect, but a real test system may go by the letter"});
        };
        for (const auto& rule : rules_) {
            const bool own = case_.action == Action::BarAllButTarget ? rule.namesCallers() : rule.serves(case_);
            if (phase == Phase::Deactivation || !own || !rule.live()) {
                continue;
            }
            for (const auto& party : rule.parties()) {
                if (party != target_) {
                    warn(fmt::format(R"({} spells the target "{}", not "{}")", rule.describe(), party, target_));
                }
            }
            // The older cases ask only that the conditions *contain* theirs.
            if (case_.requirements.givenStart && !mediaGiven && rule.has("media")) {
                warn(rule.describe() + " has a <media> condition, which the case's table does not show");
            }
        }
        return warnings;
    }

private:
    /// TS 24.623 6.3: true where the attribute is missing.
    std::optional<bool> active() const { return xml::parseBoolean(attribute_.value_or("true")); }

    std::string describeAttribute() const {
        return fmt::format("<{}> has {}", case_.element,
                           attribute_ ? fmt::format("active=\"{}\"", *attribute_) : "no active attribute");
    }

    std::string describeRules() const {
        std::string list;
        for (const auto& rule : rules_) {
            list += (list.empty() ? "" : ", ") + rule.describe();
        }
        return list.empty() ? "found no rule" : "found " + list;
    }

    /// Never empty.
    std::vector<Rule> ownRules() const {
        auto rules = rules_;
        std::erase_if(rules, [this](const Rule& rule) { return !rule.serves(case_); });
        if (rules.empty()) {
            const auto& [first, second] = case_.conditions;
            const auto wanted = first.empty()    ? "without conditions"
                                : second.empty() ? fmt::format("for <{}>", first)
                                                 : fmt::format("for <{}> with <{}>", first, second);
            throw CheckFailure{fmt::format("<{}> has no rule {}; {}", case_.element, wanted, describeRules())};
        }
        return rules;
    }

    /// The rule that the case's table shows: the given one where it must be kept, else the first that acts on a
    /// voice call.
    Rule principal(const std::vector<Rule>& rules) const {
        const bool kept = case_.requirements.keepsRule;
        const auto found = std::ranges::find_if(rules, [kept](const Rule& rule) {
            return kept ? rule.id() == givenRuleId : rule.live() && rule.narrowing().empty();
        });
        if (found == rules.end() && kept) {
            throw CheckFailure{
                fmt::format("rule \"{}\" is no longer this service's rule; {}", givenRuleId, describeRules())};
        }
        return found == rules.end() ? rules.front() : *found;
    }

    void requireLiveRule() const {
        const auto rules = ownRules();
        const auto shown = principal(rules);
        if (!shown.live()) {
            throw CheckFailure{shown.describe() + " is deactivated"};
        }
        shown.requireVoiceCalls();
        // A second live rule with another action could win over the right one.
        for (const auto& rule : rules) {
            if (rule.live()) {
                rule.requireAction(case_, target_);
            }
        }
    }

    /// 8.18 and 15.13. Option 1 is one rule with <cp:many>; option 2 lets the target in and bars the others.
    void requireException() const {
        bool letsTargetIn = false;
        bool barsOthers = false;
        for (const auto& rule : rules_) {
            if (!rule.live() || !rule.namesCallers()) {
                continue;
            }
            if (const auto many = rule.identities("many");
                !many.empty() && !xml::attribute(many.front(), {"", "domain"})) {
                rule.requireOnly(rule.identities("except"), target_);
                // Table 8.18.3.3-2 shows true, which bars nobody. Its starting document and 15.13 have false.
                rule.requireAllow(case_.requirements.givenStart ? std::nullopt : std::optional(false));
                letsTargetIn = barsOthers = true;
            } else if (const auto ones = rule.identities("one"); !ones.empty()) {
                rule.requireOnly(ones, target_);
                rule.requireAllow(true);
                letsTargetIn = true;
            } else if (rule.forOtherIdentities()) {
                rule.requireAllow(false);
                barsOthers = true;
            }
        }
        if (!letsTargetIn || !barsOthers) {
            const bool marked =
                std::ranges::any_of(rules_, [](const Rule& rule) { return !rule.live() && !rule.deactivated(); });
            throw CheckFailure{
                fmt::format("there is neither a live rule with <cp:many> and <cp:except>, nor a live pair "
                            "with <cp:one> and <ocp:other-identity>; {}{}",
                            describeRules(), marked ? ", with <rule-deactivated/> still inside the identity" : "")};
        }
    }

    /// 15.7: a UE need not set the timer. The text has it among the actions, and the schema before the ruleset.
    void requireTimer() const {
        for (const auto* timer : xml::descendants(service_, xml::simservsNs, "NoReplyTimer")) {
            const auto text = xml::ownText(timer);
            if (case_.timer != 0 && xml::parseUnsigned(text) != case_.timer) {
                throw CheckFailure{fmt::format("<NoReplyTimer> is \"{}\", not {}", trim(text), case_.timer)};
            }
        }
    }

    const Case& case_;
    std::string_view target_;
    const xmlNode* service_;
    std::optional<std::string> attribute_;
    const xmlNode* ruleset_;
    std::vector<Rule> rules_;
};

} // namespace

Verdict judge(const Case& testCase, Phase phase, std::string_view document, std::string_view target,
              std::string_view start) {
    const std::string step = phase == Phase::Activation ? "step 6" : "step 9";
    try {
        const xml::Document parsed(document);
        const ServiceCheck check(testCase, parsed.root(), target);
        if (phase == Phase::Activation) {
            check.requireActivated();
        } else {
            check.requireDeactivated();
        }
        const xml::Document began(start.empty() ? "<none/>" : start);
        auto warnings = check.departures(phase, !xml::descendants(began.root(), xml::simservsNs, "media").empty());
        const auto given = sideEffects(testCase, phase, began.root(), target);
        for (auto& effect : sideEffects(testCase, phase, parsed.root(), target)) {
            if (std::ranges::count(given, effect.text, &Finding::text) == 0) {
                warnings.push_back(std::move(effect));
            }
        }
        return {true, step, "", std::move(warnings)};
    } catch (const CheckFailure& finding) {
        return {false, step, finding.text};
    } catch (const xml::ParseError& error) {
        return {false, step, fmt::format("the stored document cannot be read: {}", error.what())};
    }
}

bool holdsStart(const Case& testCase, const Start& start, std::string_view document) {
    const auto essence = [&testCase](std::string_view text) {
        const xml::Document parsed(text);
        const auto* service = xml::child(parsed.root(), xml::simservsNs, testCase.element);
        const auto* ruleset = xml::child(service, xml::policyNs, "ruleset");
        return (service != nullptr ? xml::attribute(service, {"", "active"}).value_or("") : "") +
               (ruleset != nullptr ? xml::canonicalForm(ruleset) : "");
    };
    return essence(document) == essence(start.document);
}

} // namespace xcapsim::conformance
