#include "run/report.hpp"

#include "common/output.hpp"
#include "net/xml.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace xcapsim::run {
namespace {

constexpr std::string_view rowFormat = "{:<7} {:<9} {:<17} {:<13} {:>7}";

std::string_view outcomeName(Outcome outcome) {
    return outcome == Outcome::Pass ? "pass" : outcome == Outcome::Fail ? "fail" : "inconclusive";
}

auto countOf(std::span<const CaseResult> results, Outcome outcome) {
    return std::ranges::count(results, outcome, &CaseResult::outcome);
}

double secondsOf(const CaseResult& result) {
    return std::chrono::duration<double>(result.time).count();
}

/// For a step that has a finding. What the UE sent is in it, so it is made printable.
std::string explanation(const StepResult& step) {
    const auto from = step.start.empty() ? "" : fmt::format(" (start: {})", step.start);
    return printable(fmt::format("{}{}, {}: {}", step.step, from, step.finding->check, step.finding->text));
}

} // namespace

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
    const auto row = fmt::format(rowFormat, testCase.id, testCase.specification, testCase.service,
                                 outcomeName(result.outcome()), fmt::format("{:.2f}", secondsOf(result)));
    return row + (result.outcome() == Outcome::Pass ? "" : "\n        " + explanation(result.steps.back()));
}

std::string tableFoot(std::span<const CaseResult> results) {
    return fmt::format("\n{} passed, {} failed, {} inconclusive", countOf(results, Outcome::Pass),
                       countOf(results, Outcome::Fail), countOf(results, Outcome::Inconclusive));
}

std::string jsonCase(const CaseResult& result) {
    const auto& testCase = *result.testCase;
    Json line{{"event", "case"},          {"case", testCase.id},         {"spec", testCase.specification},
              {"title", testCase.title},  {"service", testCase.service}, {"verdict", outcomeName(result.outcome())},
              {"ms", result.time.count()}};
    if (const auto& last = result.steps.back(); last.finding) {
        line["start"] = last.start;
        line["step"] = last.step;
        line["check"] = last.finding->check;
        line["finding"] = last.finding->text;
    }
    for (const auto& step : result.steps) {
        line["steps"].push_back({{"start", step.start},
                                 {"step", step.step},
                                 {"verdict", outcomeName(step.outcome())},
                                 {"requests", step.requests},
                                 {"before", step.before},
                                 {"document", step.after}});
    }
    return jsonLine(line);
}

std::string jsonSummary(std::span<const CaseResult> results) {
    Json line{{"event", "summary"}, {"verdict", outcomeName(worstOf(results))}};
    for (const auto outcome : {Outcome::Pass, Outcome::Fail, Outcome::Inconclusive}) {
        line[std::string(outcomeName(outcome))] = countOf(results, outcome);
    }
    return jsonLine(line);
}

std::string junitReport(std::span<const CaseResult> results) {
    const auto counts = fmt::format(R"(tests="{}" failures="{}" errors="{}")", results.size(),
                                    countOf(results, Outcome::Fail), countOf(results, Outcome::Inconclusive));
    auto text = fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n"
                            "  <testsuite name=\"xcapsim\" {0}>\n",
                            counts);
    for (const auto& result : results) {
        const auto& testCase = *result.testCase;
        text += fmt::format(R"(    <testcase classname="TS {}" name={} time="{:.3f}")", testCase.specification,
                            xml::quote(fmt::format("{} {}", testCase.id, testCase.title)), secondsOf(result));
        if (const auto& last = result.steps.back(); last.finding) {
            text += fmt::format(">\n      <{} type=\"{}\" message={}/>\n    </testcase>\n",
                                result.outcome() == Outcome::Fail ? "failure" : "error", last.finding->check,
                                xml::quote(explanation(last)));
        } else {
            text += "/>\n";
        }
    }
    return text + "  </testsuite>\n</testsuites>\n";
}

} // namespace xcapsim::run
