#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace xcapsim::conformance {

/// What the service's rule does. A `Toggle` has no rules, only its `active` attribute.
enum class Action { Toggle, Forward, Bar, BarAllButTarget };

/// The authentication that a case is about. Most take the one that the run has.
enum class Authentication { Any, Gba, Digest };

/// What the specification of a case ("the text") gives as a start, and requires for a pass.
struct Requirements {
    /// The text gives a starting document, in which the service is off.
    bool givenStart = false;
    /// The text, or an edition of it, gives none: the UE adds what is missing.
    bool emptyStarts = false;
    /// The starting document's rule must be the one that is switched, with all that it holds.
    bool keepsRule = false;
    /// Activation must leave active="true" written out.
    bool explicitActive = false;
    /// Deactivation may be active="false".
    bool offByAttribute = false;
    /// Deactivation may be <rule-deactivated/>, in a service that stays active.
    bool offByRule = false;
};

struct Case {
    std::string_view id;
    /// Also the name of the profile that suits it.
    std::string_view specification;
    std::string_view title;
    /// As the trigger is told.
    std::string_view service;
    std::string_view element;
    Action action;
    /// The rule's conditions, in the simservs namespace. Unused places are empty.
    std::array<std::string_view, 2> conditions;
    Requirements requirements;
    /// The no-reply time to ask for, in seconds; 0 for none.
    unsigned timer = 0;
    Authentication authentication = Authentication::Any;
    /// What a reader of the verdict must know about the case; empty for most.
    std::string_view caveat{};

    std::string clause() const { return "TS " + std::string(specification) + ' ' + std::string(id); }
    /// The texts misspell the element of outgoing barring, so a UE that copies them passes.
    bool isAbout(std::string_view name) const {
        return name == element || (element.starts_with("outgoing-") && name == "outcoming-communication-barring");
    }
    bool takesTarget() const { return action == Action::Forward || action == Action::BarAllButTarget; }
};

/// The id of the rule in a starting document.
constexpr std::string_view givenRuleId = "rule1";

struct Start {
    /// Empty where the case has only one.
    std::string name;
    std::string document;
};

/// TS 34.229-5 clause 8, then TS 34.229-1 clause 15.
std::span<const Case> allCases();
/// Which text of a specification the checks were written from.
std::string_view editionOf(std::string_view specification);
/// A case is run once from each of these. `target` is the texts' px_XCAP_TargetUri.
std::vector<Start> startsOf(const Case& testCase, std::string_view target);

} // namespace xcapsim::conformance
