#include "run/report.hpp"

#include "common/output.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace xcapsim::run {
namespace {

constexpr std::string_view rowFormat = "{:<7} {:<9} {:<17} {:<13} {:>7}";

auto countOf(std::span<const CaseResult> results, Outcome outcome) {
    return std::ranges::count(results, outcome, &CaseResult::outcome);
}

std::size_t warningsIn(std::span<const CaseResult> results) {
    std::size_t count = 0;
    for (const auto& result : results) {
        count += result.warnings();
    }
    return count;
}

Json jsonFindings(const StepResult& step) {
    auto list = Json::array();
    for (const auto& finding : step.findings) {
        list.push_back({{"severity", severityName(finding.severity)},
                        {"check", finding.check},
                        {"finding", finding.text},
                        {"basis", finding.basis}});
    }
    return list;
}

} // namespace

std::string_view outcomeName(Outcome outcome) {
    return outcome == Outcome::Pass ? "pass" : outcome == Outcome::Fail ? "fail" : "inconclusive";
}

std::string_view severityName(Severity severity) {
    return severity == Severity::Warning ? "warning" : severity == Severity::Failure ? "failure" : "inconclusive";
}

std::string explanation(const StepResult& step, const Finding& finding) {
    return printable(fmt::format("{}, {}: {}", step.name(), finding.check, finding.text));
}

Outcome worstOf(std::span<const CaseResult> results) {
    auto worst = Outcome::Pass;
    for (const auto& result : results) {
        worst = std::max(worst, result.outcome());
    }
    return worst;
}

std::string tableHead() {
    return fmt::format(rowFormat, "CASE", "TS", "SERVICE", "VERDICT", "SECONDS");
}

std::string tableRow(const CaseResult& result) {
    const auto& testCase = *result.testCase;
    auto row = fmt::format(rowFormat, testCase.id, testCase.specification, testCase.service,
                           outcomeName(result.outcome()), fmt::format("{:.2f}", result.seconds()));
    for (const auto& step : result.steps) {
        for (const auto& finding : step.findings) {
            row += fmt::format("\n        {}: {}", severityName(finding.severity), explanation(step, finding));
            row += finding.basis.empty() ? "" : fmt::format(" [{}]", finding.basis);
            row += finding.isWarning() && step.strict ? ", which fails under --strict" : "";
        }
    }
    return row + (testCase.caveat.empty() ? "" : fmt::format("\n        {}", testCase.caveat));
}

std::string tableFoot(std::span<const CaseResult> results, std::span<const Fact> facts) {
    std::string notable;
    for (const auto& fact : facts) {
        notable += fact.notable ? '\n' + printable(fact.label + ": " + fact.value) : "";
    }
    const auto warnings = warningsIn(results);
    return notable +
           fmt::format("\n{} passed, {} failed, {} inconclusive{}", countOf(results, Outcome::Pass),
                       countOf(results, Outcome::Fail), countOf(results, Outcome::Inconclusive),
                       warnings == 0 ? "" : fmt::format("; {} warning{}", warnings, warnings == 1 ? "" : "s"));
}

std::string jsonCase(const CaseResult& result) {
    const auto& testCase = *result.testCase;
    Json line{{"event", "case"},           {"case", testCase.id},          {"spec", testCase.specification},
              {"title", testCase.title},   {"service", testCase.service},  {"verdict", outcomeName(result.outcome())},
              {"ms", result.time.count()}, {"warnings", result.warnings()}};
    line["strict"] = result.steps.back().strict;
    if (!testCase.caveat.empty()) {
        line["caveat"] = testCase.caveat;
    }
    if (const auto& last = result.steps.back(); last.decisive() != nullptr) {
        line["start"] = last.start;
        line["step"] = last.step;
        line["check"] = last.decisive()->check;
        line["finding"] = last.decisive()->text;
    }
    for (const auto& step : result.steps) {
        line["steps"].push_back({{"start", step.start},
                                 {"step", step.step},
                                 {"verdict", outcomeName(step.outcome())},
                                 {"requests", step.requests},
                                 {"findings", jsonFindings(step)},
                                 {"before", step.before},
                                 {"document", step.after}});
    }
    return jsonLine(line);
}

std::string jsonSummary(std::span<const CaseResult> results, std::span<const Fact> facts) {
    Json line{{"event", "summary"}, {"verdict", outcomeName(worstOf(results))}};
    for (const auto outcome : {Outcome::Pass, Outcome::Fail, Outcome::Inconclusive}) {
        line[std::string(outcomeName(outcome))] = countOf(results, outcome);
    }
    line["warnings"] = warningsIn(results);
    for (const auto& fact : facts) {
        line["setup"][fact.key] = fact.value;
    }
    return jsonLine(line);
}

} // namespace xcapsim::run
