#include "run/runner.hpp"

#include "common/output.hpp"

#include <fmt/core.h>

namespace xcapsim::run {
namespace {

using conformance::Phase;

std::vector<std::string> triggerArguments(const conformance::Case& testCase, Phase phase, const std::string& target) {
    if (phase == Phase::Deactivation) {
        return {"deactivate", std::string(testCase.service)};
    }
    std::vector<std::string> arguments{"activate", std::string(testCase.service)};
    if (testCase.takesTarget()) {
        arguments.push_back(target);
    }
    if (testCase.timer != 0) {
        arguments.insert(arguments.end(), {"--timer", std::to_string(testCase.timer)});
    }
    return arguments;
}

} // namespace

Runner::Runner(const NetworkOptions& network, RunSettings settings, const StopSignal& stop)
    : settings_(std::move(settings)), stop_(stop), traffic_(network.auth),
      network_(network, std::bind_front(&Traffic::record, &traffic_)) {
    network_.listen();
}

CaseResult Runner::run(const conformance::Case& testCase) {
    const auto began = Clock::now();
    CaseResult result{&testCase};
    try {
        for (const auto& start : conformance::startsOf(testCase, settings_.target)) {
            runFrom(start, result);
            if (result.outcome() != Outcome::Pass) {
                break;
            }
        }
    } catch (const Interrupted&) {
        interrupted_ = true;
        result.steps.back().finding = {Outcome::Inconclusive, "trigger", "the run was interrupted"};
    }
    result.time = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - began);
    return result;
}

void Runner::runFrom(const conformance::Start& start, CaseResult& result) {
    auto& preparation = result.steps.emplace_back(StepResult{start.name, "preparation"});
    preparation.finding = prepare(*result.testCase, start);
    if (preparation.finding) {
        return;
    }
    result.steps.pop_back();
    for (const auto phase : {Phase::Activation, Phase::Deactivation}) {
        auto& step = result.steps.emplace_back(
            StepResult{start.name, phase == Phase::Activation ? "activation" : "deactivation"});
        step.before = network_.document().value_or("");
        step.finding = perform(*result.testCase, phase);
        step.after = network_.document().value_or("");
        step.requests = traffic_.summary().requests;
        if (step.finding) {
            return;
        }
    }
}

std::optional<Finding> Runner::prepare(const conformance::Case& testCase, const conformance::Start& start) {
    if (const auto failure = settings_.before.empty() ? std::nullopt : call(settings_.before, {}, testCase)) {
        return Finding{Outcome::Inconclusive, "trigger", "the program of --before " + *failure};
    }
    network_.load(start.document);
    return std::nullopt;
}

/// Triggers the UE, waits until it has done, and judges.
std::optional<Finding> Runner::perform(const conformance::Case& testCase, Phase phase) {
    traffic_.restart();
    std::optional<std::string> triggerFailure;
    bool attended = true;
    if (settings_.trigger.empty()) {
        attended = askOperator(testCase, phase);
    } else {
        triggerFailure = call(settings_.trigger, triggerArguments(testCase, phase, settings_.target), testCase);
    }
    const bool neverStarted = triggerFailure && traffic_.summary().requests == 0;
    if (neverStarted) {
        return Finding{Outcome::Inconclusive, "trigger", "the UE sent nothing, and the trigger " + *triggerFailure};
    }
    if (settings_.settle != Clock::duration::zero() &&
        !traffic_.awaitQuiet(settings_.settle, Clock::now() + settings_.timeout, stop_)) {
        return Finding{Outcome::Fail, "request", "the UE was still sending requests at the timeout"};
    }
    if (!attended && traffic_.summary().requests == 0) {
        return Finding{Outcome::Inconclusive, "trigger", "the UE sent nothing, and nobody answered the prompt"};
    }
    return assess(testCase, phase, triggerFailure);
}

std::optional<Finding> Runner::assess(const conformance::Case& testCase, Phase phase,
                                      const std::optional<std::string>& triggerFailure) const {
    const auto traffic = traffic_.summary();
    const auto triggerNote = triggerFailure ? "; the trigger " + *triggerFailure : "";
    if (traffic.protocolError) {
        return traffic.protocolError;
    }
    if (traffic.requests == 0) {
        return Finding{Outcome::Fail, "request", "the UE sent no request"};
    }
    if (traffic.authenticated == 0) {
        const auto cause = traffic.lastChallenge.empty() ? "it only spoke to the BSF" : traffic.lastChallenge;
        return Finding{Outcome::Fail, "authentication",
                       fmt::format("the UE never authenticated ({}){}", cause, triggerNote)};
    }
    const auto document = network_.document();
    if (!document) {
        return Finding{Outcome::Fail, "document", "the UE deleted the document"};
    }
    const auto verdict = conformance::judge(testCase, phase, *document, settings_.target);
    if (verdict.passed) {
        return std::nullopt;
    }
    auto text = fmt::format("{}: {}", verdict.step, verdict.finding);
    if (!traffic.lastRefusedWrite.empty()) {
        text += "; " + traffic.lastRefusedWrite;
    } else if (traffic.writes == 0) {
        text += "; the UE wrote nothing";
    }
    return Finding{Outcome::Fail, "document", text + triggerNote};
}

std::optional<std::string> Runner::call(const std::string& command, std::vector<std::string> arguments,
                                        const conformance::Case& testCase) const {
    const Invocation invocation{command,
                                std::move(arguments),
                                {"XCAPSIM_ROOT=" + network_.xcapRoot(), "XCAPSIM_BSF=" + network_.bsfUrl(),
                                 "XCAPSIM_XUI=" + network_.xui(), "XCAPSIM_IMPI=" + network_.impi(),
                                 fmt::format("XCAPSIM_CASE={}", testCase.id)}};
    return runProgram(invocation, Clock::now() + settings_.timeout, stop_);
}

/// False at the end of input, after which the UE's requests are the only sign that it was triggered.
bool Runner::askOperator(const conformance::Case& testCase, Phase phase) const {
    std::string action;
    for (const auto& word : triggerArguments(testCase, phase, settings_.target)) {
        action += ' ' + word;
    }
    fmt::print(stderr, "{} {}\n  On the UE:{}\n  Then press Enter.\n", testCase.id, testCase.title, printable(action));
    for (char key = 0; key != '\n';) {
        awaitReadable(STDIN_FILENO, std::nullopt, stop_);
        if (read(STDIN_FILENO, &key, 1) != 1) {
            return false;
        }
    }
    return true;
}

} // namespace xcapsim::run
