#include "run/command.hpp"

#include "common/error.hpp"
#include "common/output.hpp"
#include "net/event_lines.hpp"
#include "run/report.hpp"
#include "run/runner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <system_error>

namespace xcapsim {
namespace {

using ReportFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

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

std::string cannotWrite(const std::string& path) {
    return fmt::format("cannot write '{}': {}", path, std::generic_category().message(errno));
}

/// Opened before the first case, so that a wrong path does not cost a whole run.
ReportFile openReport(const std::string& path) {
    ReportFile file(path.empty() ? nullptr : std::fopen(path.c_str(), "we"), std::fclose);
    if (!path.empty() && !file) {
        throw UsageError(cannotWrite(path));
    }
    return file;
}

} // namespace

int runCases(const RunOptions& options) {
    const StopSignal stop;
    const auto cases = selectCases(options.cases);
    const auto network = options.network.resolve();
    run::Runner runner(network, settingsOf(options), stop);
    const auto report = openReport(options.junitFile);

    printLine(readyLine(runner.network(), options.json));
    if (!options.json) {
        printLine('\n' + run::tableHead());
    }
    std::vector<run::CaseResult> results;
    for (const auto* testCase : cases) {
        const auto& result = results.emplace_back(runner.run(*testCase));
        printLine(options.json ? run::jsonCase(result) : run::tableRow(result));
        if (runner.interrupted()) {
            break;
        }
    }
    printLine(options.json ? run::jsonSummary(results) : run::tableFoot(results));
    if (report && (std::fputs(run::junitReport(results).c_str(), report.get()) < 0 || std::fflush(report.get()) != 0)) {
        throw std::runtime_error(cannotWrite(options.junitFile));
    }
    const auto worst = run::worstOf(results);
    return worst == run::Outcome::Pass ? 0 : worst == run::Outcome::Fail ? 1 : 3;
}

} // namespace xcapsim
