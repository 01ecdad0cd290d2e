#pragma once

#include "conformance/cases.hpp"

namespace xcapsim::conformance {

enum class Phase { Activation, Deactivation };

struct Verdict {
    bool passed = false;
    /// The check's number in TS 34.229-5's tables, and in annex C.29.1 of TS 34.229-1.
    std::string step;
    /// Empty on a pass. It may quote the UE's text.
    std::string finding;
};

/// Judges the document that the server holds after a phase. A document that cannot be read is a fail.
Verdict judge(const Case& testCase, Phase phase, std::string_view document, std::string_view target);

} // namespace xcapsim::conformance
