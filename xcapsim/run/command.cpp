#include "run/command.hpp"

#include "common/error.hpp"
#include "common/output.hpp"
#include "net/event_lines.hpp"
#include "run/evidence/files.hpp"
#include "run/report.hpp"
#include "run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

namespace xcapsim {
namespace {

/// In the order asked for, each once.
std::vector<const conformance::Case*> selectCases(const std::vector<std::string>& names) {
    std::vector<const conformance::Case*> selected;
    for (const auto& name : names) {
        bool known = false;
        for (const auto& testCase : conformance::allCases()) {
            const bool named = name == "all" || name == testCase.id || name == testCase.specification;
            known = known || named;
            if (named && std::ranges::find(selected, &testCase) == selected.end()) {
                selected.push_back(&testCase);
            }
        }
        if (!known) {
            throw UsageError(fmt::format("there is no case '{}'; see `xcapsim list cases`", name));
        }
    }
    return selected;
}

run::Clock::duration durationOf(double seconds, std::string_view option) {
    if (seconds >= 0 && seconds <= 86400) {
        return std::chrono::duration_cast<run::Clock::duration>(std::chrono::duration<double>(seconds));
    }
    throw UsageError(fmt::format("{} is 0 to 86400 seconds", option));
}

run::RunSettings settingsOf(const RunOptions& options) {
    const auto& target = options.target;
    const auto colon = target.find(':');
    if (colon == std::string::npos || colon + 1 == target.size() ||
        std::isalpha(static_cast<unsigned char>(target[0])) == 0 ||
        !std::ranges::all_of(target, [](unsigned char c) { return std::isgraph(c) != 0; })) {
        throw UsageError("--target must be a URI, such as tel:+15555550100 or sip:user@example.org");
    }
    if (options.timeoutSeconds == 0) {
        throw UsageError("--timeout must be more than 0");
    }
    return {
        .trigger = options.trigger,
        .before = options.before,
        .target = target,
        .settle = durationOf(options.settleSeconds.value_or(options.trigger.empty() ? 10 : 2), "--settle"),
        .timeout = durationOf(options.timeoutSeconds, "--timeout"),
        .quirks = options.quirks,
    };
}

run::evidence::Bench benchOf(const RunOptions& options, const NetworkOptions& setUp, const Network& network) {
    return {
        .began = std::chrono::system_clock::now(),
        .subscriber = setUp.subscriber,
        .auth = setUp.auth,
        .digestPassword = setUp.digestPassword,
        .quirks = options.quirks,
        .xcapRoot = network.xcapRoot(),
        .bsfUrl = network.bsfUrl(),
        .xui = network.xui(),
        .target = options.target,
        .byOperator = options.trigger.empty(),
        .cases = selectCases(options.cases),
    };
}

/// A finding may quote the trigger, and a trigger may print its password.
run::CaseResult withMaskedFindings(run::CaseResult result, const run::evidence::Mask& mask) {
    for (auto& step : result.steps) {
        for (auto& finding : step.findings) {
            finding.text = mask.text(finding.text);
        }
    }
    return result;
}

/// Scripts parse these documents. So a password that is one of the case's own words, such as xcap, stays in them.
run::CaseResult withMaskedDocuments(run::CaseResult result, const run::evidence::Mask& mask, Subscriber subscriber) {
    subscriber.digestPassword.clear();
    const auto start = result.steps.front().before;
    const auto chosen = mask.text(start) == start ? mask : run::evidence::Mask(subscriber, "", {});
    for (auto& step : result.steps) {
        step.before = chosen.text(step.before);
        step.after = chosen.text(step.after);
    }
    return result;
}

} // namespace

int runCases(const RunOptions& options) {
    const StopSignal stop;
    const auto cases = selectCases(options.cases);
    const auto network = options.network.resolve();
    run::Runner runner(network, settingsOf(options), stop);
    const run::evidence::ReportFiles reports(options.reportFile, options.junitFile);
    const auto bench = benchOf(options, network, runner.network());

    printLine(readyLine(runner.network(), options.json));
    if (!options.json) {
        printLine('\n' + run::tableHead());
    }
    const run::evidence::Mask mask(bench.subscriber, bench.digestPassword, bench.quirks);
    std::vector<run::CaseResult> results;
    for (const auto* testCase : cases) {
        const auto& result = results.emplace_back(withMaskedFindings(runner.run(*testCase), mask));
        printLine(options.json ? run::jsonCase(withMaskedDocuments(result, mask, bench.subscriber))
                               : run::tableRow(result));
        if (runner.interrupted()) {
            break;
        }
    }
    printLine(options.json ? run::jsonSummary(results) : run::tableFoot(results));
    reports.write(bench, results);
    const auto worst = run::worstOf(results);
    return worst == run::Outcome::Pass ? 0 : worst == run::Outcome::Fail ? 1 : 3;
}

} // namespace xcapsim
