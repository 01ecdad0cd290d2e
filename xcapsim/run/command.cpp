#include "run/command.hpp"

#include "common/error.hpp"
#include "common/file.hpp"
#include "common/output.hpp"
#include "net/catalogue.hpp"
#include "net/event_lines.hpp"
#include "run/evidence/files.hpp"
#include "run/report.hpp"
#include "run/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

namespace xcapsim {
namespace {

constexpr std::size_t maxNoteKey = 40;
constexpr std::size_t maxNoteValue = 1000;
constexpr std::size_t maxStartingDocument = std::size_t{1} << 20;

struct Selection {
    std::vector<const conformance::Case*> cases; ///< in the order asked for, each once
    std::vector<std::string> leftOut;            ///< of a group, each with the reason
};

/// The option without which the case is left out of a group; empty if the run has all that it needs.
std::string_view optionLackedBy(const conformance::Case& testCase, const NetworkOptions& network) {
    using conformance::Authentication;
    if (testCase.authentication == Authentication::Gba && network.auth != AuthMode::Gba) {
        return "--auth gba";
    }
    if (testCase.authentication != Authentication::Digest) {
        return "";
    }
    if (network.auth == AuthMode::None) {
        return "--auth gba or digest";
    }
    return network.digestPassword.empty() && network.subscriber.digestPassword.empty() ? "--digest-password" : "";
}

Selection selectCases(const std::vector<std::string>& names, const NetworkOptions& network) {
    Selection selection;
    const auto addOnce = [](auto& list, const auto& item) {
        if (std::ranges::find(list, item) == list.end()) {
            list.push_back(item);
        }
    };
    for (const auto& name : names) {
        bool known = false;
        for (const auto& testCase : conformance::allCases()) {
            if (name != "all" && name != testCase.id && name != testCase.specification) {
                continue;
            }
            known = true;
            if (const auto option = optionLackedBy(testCase, network); option.empty()) {
                addOnce(selection.cases, &testCase);
            } else if (name == testCase.id) {
                throw UsageError(fmt::format("case {} needs {}", name, option));
            } else {
                addOnce(selection.leftOut, fmt::format("{}, which needs {}", testCase.id, option));
            }
        }
        if (!known) {
            throw UsageError(fmt::format("there is no case '{}'; see `xcapsim list cases`", name));
        }
    }
    return selection;
}

/// In UTF-8 with plain line ends and no byte order mark, however the file was saved.
std::string startingDocumentIn(const std::string& path) {
    try {
        const xml::Document document(readWholeFile(path, maxStartingDocument));
        if (!xml::is(document.root(), xml::simservsNs, "simservs")) {
            throw UsageError(fmt::format(R"(the root of '{}' must be <simservs xmlns="{}">)", path, xml::simservsNs));
        }
        return document.text();
    } catch (const xml::ParseError& error) {
        throw UsageError(fmt::format("'{}' is not well-formed XML: {}", path, error.what()));
    }
}

std::vector<run::evidence::Note> notesOf(const std::vector<std::string>& arguments) {
    std::vector<run::evidence::Note> notes;
    for (const std::string_view argument : arguments) {
        const auto equals = argument.find('=');
        const std::string key(trim(argument.substr(0, equals)));
        const std::string value(equals == std::string_view::npos ? "" : trim(argument.substr(equals + 1)));
        if (key.empty() || value.empty()) {
            throw UsageError(fmt::format("--note takes KEY=VALUE, such as device=Phone; not '{}'", argument));
        }
        if (key.size() > maxNoteKey || value.size() > maxNoteValue) {
            throw UsageError(
                fmt::format("a --note has at most {} bytes in its key, and {} in its value", maxNoteKey, maxNoteValue));
        }
        if (std::ranges::any_of(notes, [&key](const auto& note) { return sameIgnoringCase(note.key, key); })) {
            throw UsageError(fmt::format("--note {} is given twice", key));
        }
        notes.push_back({key, value});
    }
    return notes;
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
    Switches(networkSwitches()).enableAll(options.quirks, options.faults);
    return {
        .trigger = options.trigger,
        .before = options.before,
        .target = target,
        .settle = durationOf(options.settleSeconds.value_or(options.trigger.empty() ? 10 : 2), "--settle"),
        .timeout = durationOf(options.timeoutSeconds, "--timeout"),
        .quirks = options.quirks,
        .faults = options.faults,
        .document = options.documentFile ? startingDocumentIn(*options.documentFile) : "",
        .strict = options.strict,
    };
}

run::evidence::Bench benchOf(const RunOptions& options, const NetworkOptions& setUp, const Network& network,
                             const Selection& selection) {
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
        .cases = selection.cases,
        .leftOut = selection.leftOut,
        .faults = options.faults,
        .documentFile = options.documentFile.value_or(""),
        .strict = options.strict,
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
    const auto network = options.network.resolve();
    const auto selection = selectCases(options.cases, network);
    auto notes = notesOf(options.notes);
    run::Runner runner(network, settingsOf(options), stop);
    const run::evidence::ReportFiles reports(options.reportFile, options.junitFile);
    auto bench = benchOf(options, network, runner.network(), selection);
    bench.notes = std::move(notes);

    printLine(readyLine(runner.network(), options.json));
    if (!options.json) {
        printLine('\n' + run::tableHead());
    }
    const run::evidence::Mask mask(bench.subscriber, bench.digestPassword, bench.quirks);
    std::vector<run::CaseResult> results;
    for (const auto* testCase : selection.cases) {
        const auto& result = results.emplace_back(withMaskedFindings(runner.run(*testCase), mask));
        printLine(options.json ? run::jsonCase(withMaskedDocuments(result, mask, bench.subscriber))
                               : run::tableRow(result));
        if (runner.interrupted()) {
            break;
        }
    }
    const auto facts = run::evidence::factsOf(bench, results);
    printLine(options.json ? run::jsonSummary(results, facts) : run::tableFoot(results, facts));
    reports.write(bench, results);
    const auto worst = run::worstOf(results);
    return worst == run::Outcome::Pass ? 0 : worst == run::Outcome::Fail ? 1 : 3;
}

} // namespace xcapsim
