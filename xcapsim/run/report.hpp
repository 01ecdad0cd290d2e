#pragma once

#include "run/result.hpp"

#include <span>

namespace xcapsim::run {

Outcome worstOf(std::span<const CaseResult> results);
std::string_view outcomeName(Outcome outcome);
std::string_view severityName(Severity severity);
/// The step, the check and what it found, without the basis. What the UE sent is in it, so it is made printable.
std::string explanation(const StepResult& step, const Finding& finding);

/// Each is one or more whole lines, without the last line break.
std::string tableHead();
std::string tableRow(const CaseResult& result);
std::string tableFoot(std::span<const CaseResult> results, std::span<const Fact> facts = {});
std::string jsonCase(const CaseResult& result);
std::string jsonSummary(std::span<const CaseResult> results, std::span<const Fact> facts = {});

} // namespace xcapsim::run
