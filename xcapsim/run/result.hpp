#pragma once

#include "conformance/cases.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace xcapsim::run {

/// From best to worst. Inconclusive means that the UE was not put to the test.
enum class Outcome { Pass, Inconclusive, Fail };

/// Why a step did not pass.
struct Finding {
    Outcome outcome = Outcome::Fail;
    std::string_view check; ///< trigger, authentication, request or document
    std::string text;
};

struct StepResult {
    std::string start;     ///< the name of the starting document, where the case has several
    std::string_view step; ///< preparation, activation or deactivation
    std::size_t requests = 0;
    std::string before; ///< the stored document
    std::string after;
    std::optional<Finding> finding;

    Outcome outcome() const { return finding ? finding->outcome : Outcome::Pass; }
};

struct CaseResult {
    const conformance::Case* testCase = nullptr;
    std::vector<StepResult> steps; ///< never empty; they end with the first that did not pass
    std::chrono::milliseconds time{};

    Outcome outcome() const { return steps.back().outcome(); }
};

} // namespace xcapsim::run
