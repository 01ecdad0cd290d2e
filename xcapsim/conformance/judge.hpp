#pragma once

#include "conformance/cases.hpp"
#include "conformance/finding.hpp"

namespace xcapsim::conformance {

enum class Phase { Activation, Deactivation };

struct Verdict {
    bool passed = false;
    /// The check's number in TS 34.229-5's tables, and in annex C.29.1 of TS 34.229-1.
    std::string step;
    /// Empty on a pass. It may quote the UE's text.
    std::string finding;
    /// Only on a pass.
    std::vector<Finding> warnings;
};

/// Judges the document that the server holds after a phase. A document that cannot be read is a fail.
/// What the starting document, if it is given, already had is not held against the UE.
Verdict judge(const Case& testCase, Phase phase, std::string_view document, std::string_view target,
              std::string_view start = "");

/// Whether the server holds the case's service as the starting document has it, which a quirk may prevent.
bool holdsStart(const Case& testCase, const Start& start, std::string_view document);

} // namespace xcapsim::conformance
