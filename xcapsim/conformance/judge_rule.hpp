#pragma once

#include "conformance/cases.hpp"
#include "net/xml.hpp"

namespace xcapsim::conformance {

/// Thrown by a check that fails, with what it found.
struct CheckFailure {
    std::string text;
};

/// One <cp:rule> (RFC 4745), as the verdicts need to see it.
class Rule {
public:
    explicit Rule(const xmlNode* element);

    std::string id() const;
    /// For a finding: rule "a" (busy, rule-deactivated).
    std::string describe() const;
    /// It has the condition <rule-deactivated/>.
    bool deactivated() const;
    /// It has that element nowhere, not even where table 8.18.3.3-1 puts it.
    bool live() const;

    /// It has the case's conditions, and none that would make it another service's rule.
    bool serves(const Case& testCase) const;
    /// It is one of the rules of 8.18 and 15.13: it goes by the caller, and for a voice call by nothing else.
    bool namesCallers() const;
    /// Whether it has this condition of the simservs namespace.
    bool has(std::string_view condition) const;
    /// A condition that belongs to no case and that an ordinary voice call may not meet; empty if it has none.
    std::string narrowing() const;
    /// The <cp:one> or <cp:many> elements of its identity condition.
    std::vector<xmlNode*> identities(std::string_view kind) const;
    bool forOtherIdentities() const;
    /// Empty if it does not forward.
    std::string target() const;
    std::optional<bool> allows() const;
    /// Its target, and the callers that it names.
    std::vector<std::string> parties() const;

    /// These throw CheckFailure.
    void requireVoiceCalls() const;
    void requireAction(const Case& testCase, std::string_view target) const;
    void requireAllow(std::optional<bool> wanted) const;
    void requireOnly(const std::vector<xmlNode*>& entries, std::string_view target) const;

private:
    const xmlNode* element_;
    const xmlNode* actions_;
    std::vector<xmlNode*> conditions_;
};

} // namespace xcapsim::conformance
