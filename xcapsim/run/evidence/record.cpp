#include "run/evidence/record.hpp"

#include "run/report.hpp"

#include <fmt/format.h>

#include <set>

namespace xcapsim::run::evidence {
namespace {

std::string timeOfDay(std::chrono::system_clock::time_point time) {
    const auto milliseconds = std::chrono::duration_cast<std::chrono::milliseconds>(time.time_since_epoch());
    return fmt::format("{}.{:03}", formatUtc(time, "%T"), milliseconds.count() % 1000);
}

std::string_view fateOf(const StepResult& step, std::span<const DocumentLine> lines) {
    if (step.after.empty()) {
        return step.before.empty() ? "" : "deleted";
    }
    const auto isKept = [](const DocumentLine& line) { return line.change == LineChange::Kept; };
    return std::ranges::all_of(lines, isKept) ? "unchanged" : "changed";
}

StepRecord stepRecord(const StepResult& step, std::size_t firstNumber, const Mask& mask) {
    StepRecord record{.name = step.name(),
                      .action = mask.text(step.action),
                      .outcome = step.outcome(),
                      .exchangesNotKept = step.requests - std::min(step.requests, step.messages.size()),
                      .document = changeBetween(step.before, step.after)};
    record.documentFate = fateOf(step, record.document);
    for (auto& line : record.document) {
        line.text = mask.text(line.text);
    }
    for (const auto& message : step.messages) {
        record.exchanges.push_back({firstNumber + record.exchanges.size(), timeOfDay(message.time),
                                    message.request.peer, message.server, requestText(message, mask),
                                    responseText(message, mask)});
    }
    for (auto finding : step.findings) {
        finding.text = mask.text(finding.text);
        if (finding.message && *finding.message < record.exchanges.size()) {
            auto& exchange = record.exchanges[*finding.message];
            exchange.mark = std::max(exchange.mark.value_or(finding.severity), finding.severity);
            finding.message = exchange.number;
        } else {
            finding.message.reset();
        }
        record.findings.push_back(std::move(finding));
    }
    return record;
}

CaseRecord caseRecord(const CaseResult& result, const Mask& mask) {
    CaseRecord record{result.testCase, result.outcome(), result.seconds(), result.warnings()};
    std::size_t number = 1;
    for (const auto& step : result.steps) {
        record.steps.push_back(stepRecord(step, number, mask));
        number += step.messages.size();
    }
    if (const auto* finding = result.steps.back().decisive()) {
        record.decisive = *finding;
        record.decisive->text =
            fmt::format("{}, {}: {}", record.steps.back().name, finding->check, mask.text(finding->text));
    }
    return record;
}

/// Each once, on a line of its own. A handset often has one for the BSF and another for XCAP.
std::string userAgentsIn(std::span<const CaseResult> results) {
    std::set<std::string> agents;
    for (const auto& result : results) {
        for (const auto& step : result.steps) {
            for (const auto& message : step.messages) {
                agents.insert(message.request.headers.find("User-Agent").value_or("(none sent)"));
            }
        }
    }
    return agents.empty() ? "(no request came)" : fmt::format("{}", fmt::join(agents, "\n"));
}

std::string authenticationOf(const Bench& bench) {
    if (bench.auth != AuthMode::Gba) {
        return bench.auth == AuthMode::Digest ? "HTTP Digest" : "none";
    }
    const bool onCard = std::ranges::find(bench.quirks, "gba-u") != bench.quirks.end();
    return fmt::format("{}, with {}", onCard ? "GBA_U" : "GBA",
                       bench.subscriber.algorithm == Algorithm::Xor ? "the test algorithm (XOR)" : "Milenage");
}

std::vector<Fact> factsOf(const Bench& bench, std::span<const CaseResult> results, const Mask& mask) {
    const auto quirks = bench.quirks.empty() ? "none" : mask.text(fmt::format("{}", fmt::join(bench.quirks, ", ")));
    return {
        {"date", "Date", formatUtc(bench.began, "%F %T UTC")},
        {"version", "Test system", "xcapsim " XCAPSIM_VERSION},
        {"user-agent", "User-Agent", mask.text(userAgentsIn(results))},
        {"imsi", "IMSI", bench.subscriber.imsi},
        {"impi", "IMPI", bench.subscriber.impi},
        {"xui", "XUI", mask.text(bench.xui)},
        {"authentication", "Authentication", authenticationOf(bench)},
        {"quirks", "Quirks", quirks},
        {"xcap-root", "XCAP root", bench.xcapRoot},
        {"bsf", "BSF", bench.bsfUrl},
        {"target", "Target", mask.text(bench.target)},
        // The command itself is left out, since it may hold a password.
        {"trigger", "Triggered by", bench.byOperator ? "the operator" : "a program"},
    };
}

} // namespace

std::size_t Record::count(Outcome wanted) const {
    return static_cast<std::size_t>(std::ranges::count(cases, wanted, &CaseRecord::outcome));
}

Record recordOf(const Bench& bench, std::span<const CaseResult> results) {
    const Mask mask(bench.subscriber, bench.digestPassword, bench.quirks);
    Record record{bench.began, worstOf(results), factsOf(bench, results, mask)};
    for (const auto& result : results) {
        record.cases.push_back(caseRecord(result, mask));
    }
    std::string notRun;
    for (auto index = results.size(); index < bench.cases.size(); ++index) {
        notRun += fmt::format("{}{}", notRun.empty() ? "" : ", ", bench.cases[index]->id);
        ++record.casesNotRun;
    }
    if (!notRun.empty()) {
        record.facts.push_back({"not-run", "Interrupted before", notRun});
    }
    return record;
}

} // namespace xcapsim::run::evidence
