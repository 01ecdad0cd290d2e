#pragma once

#include "conformance/cases.hpp"
#include "conformance/finding.hpp"
#include "net/network.hpp"

#include <algorithm>
#include <chrono>
#include <string>
#include <vector>

namespace xcapsim::run {

using conformance::Finding;
using conformance::Severity;

/// From best to worst. Inconclusive means that the UE was not put to the test.
enum class Outcome { Pass, Inconclusive, Fail };

/// One request of the UE with its response, as they were on the wire: passwords are not masked.
struct Message {
    std::chrono::system_clock::time_point time;
    Server server = Server::Xcap;
    Request request;
    Response response;
};

struct StepResult {
    std::string start;     ///< the name of the starting document, where the case has several
    std::string_view step; ///< preparation, activation or deactivation
    std::string action;    ///< what the UE was told to do
    std::size_t requests = 0;
    std::vector<Message> messages; ///< fewer than `requests` only if the UE sent too much to keep
    std::string before;            ///< the stored document
    std::string after;
    std::vector<Finding> findings; ///< in the order in which they came up
    bool strict = false;           ///< a warning fails it

    std::string name() const { return std::string(step) + (start.empty() ? "" : " (start: " + start + ')'); }
    /// The first finding that is not a warning, or else the first warning of a strict step; null if the step passed.
    const Finding* decisive() const {
        const auto found = std::ranges::find_if(findings, [](const Finding& each) { return !each.isWarning(); });
        if (found != findings.end()) {
            return &*found;
        }
        return strict && !findings.empty() ? &findings.front() : nullptr;
    }
    Outcome outcome() const {
        const auto* finding = decisive();
        return finding == nullptr                            ? Outcome::Pass
               : finding->severity == Severity::Inconclusive ? Outcome::Inconclusive
                                                             : Outcome::Fail;
    }
};

/// One line of a run's set-up. Any of its texts may be the user's or the UE's.
struct Fact {
    std::string key; ///< for programs
    std::string label;
    std::string value;
    bool notable = false; ///< it sets this run apart from a plain one, so the terminal shows it too
};

struct CaseResult {
    const conformance::Case* testCase = nullptr;
    std::vector<StepResult> steps; ///< never empty; they end with the first that did not pass
    std::chrono::milliseconds time{};

    Outcome outcome() const { return steps.back().outcome(); }
    double seconds() const { return std::chrono::duration<double>(time).count(); }
    std::size_t warnings() const {
        std::size_t count = 0;
        for (const auto& step : steps) {
            count += static_cast<std::size_t>(std::ranges::count_if(step.findings, &Finding::isWarning));
        }
        return count;
    }
};

} // namespace xcapsim::run
