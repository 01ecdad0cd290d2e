#include "run/runner.hpp"

#include "common/output.hpp"

#include <fmt/format.h>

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

std::string actionOf(const conformance::Case& testCase, Phase phase, const std::string& target) {
    std::string action;
    for (const auto& word : triggerArguments(testCase, phase, target)) {
        action += (action.empty() ? "" : " ") + word;
    }
    return action;
}

Finding untested(std::string text, std::string_view check = "trigger") {
    return {Severity::Inconclusive, check, std::move(text)};
}

Finding unmet(const conformance::Case& testCase, std::string_view check, std::string text) {
    return {Severity::Failure, check, std::move(text), conformance::basis::required(testCase.clause())};
}

/// One under which even a conforming UE does not authenticate; empty if none is on.
std::string_view quirkThatLocksOut(const Switches& quirks) {
    for (const auto* name : {"web-server", "realm-host"}) {
        if (quirks.on(name)) {
            return name;
        }
    }
    for (const auto* withoutCount : {"stale", "forget-btid"}) {
        if (quirks.value(withoutCount) == "") {
            return withoutCount;
        }
    }
    return "";
}

AuthMode authFor(const conformance::Case& testCase, AuthMode usual) {
    if (testCase.authentication == conformance::Authentication::Any) {
        return usual;
    }
    return testCase.authentication == conformance::Authentication::Gba ? AuthMode::Gba : AuthMode::Digest;
}

/// The case as it can be judged from a lab's own document: the text's rule can be kept only if it is there.
conformance::Case adaptedTo(conformance::Case testCase, const RunSettings& settings) {
    if (!settings.document.empty() &&
        !conformance::holdsStart(testCase, conformance::startsOf(testCase, settings.target).front(),
                                 settings.document)) {
        testCase.requirements.keepsRule = false;
    }
    return testCase;
}

} // namespace

Runner::Runner(const NetworkOptions& network, RunSettings settings, const StopSignal& stop)
    : settings_(std::move(settings)), stop_(stop), auth_(network.auth),
      network_(network, std::bind_front(&Traffic::record, &traffic_)) {
    network_.observeWrites(std::bind_front(&Traffic::recordWrite, &traffic_));
    network_.switches().enableAll(settings_.quirks, settings_.faults);
    network_.listen();
    traffic_.expect(
        {network.auth, network.subscriber, network.xui, network_.xcapRoot(), network_.bsfUrl(), &network_.switches()});
}

CaseResult Runner::run(const conformance::Case& testCase) {
    const auto began = Clock::now();
    CaseResult result{&testCase};
    const auto judged = adaptedTo(testCase, settings_);
    const auto starts = settings_.document.empty() ? conformance::startsOf(testCase, settings_.target)
                                                   : std::vector<conformance::Start>{{"", settings_.document}};
    try {
        for (const auto& start : starts) {
            runFrom(judged, start, result);
            if (result.outcome() != Outcome::Pass) {
                break;
            }
        }
    } catch (const Interrupted&) {
        interrupted_ = true;
        conclude(result.steps.back(), judged, {untested("the run was interrupted")});
    }
    result.time = std::chrono::duration_cast<std::chrono::milliseconds>(Clock::now() - began);
    return result;
}

void Runner::runFrom(const conformance::Case& testCase, const conformance::Start& start, CaseResult& result) {
    result.steps.push_back({.start = start.name, .step = "preparation"});
    if (const auto obstacle = prepare(testCase, start)) {
        conclude(result.steps.back(), testCase, {*obstacle});
        return;
    }
    result.steps.pop_back();
    for (const auto phase : {Phase::Activation, Phase::Deactivation}) {
        result.steps.push_back({.start = start.name,
                                .step = phase == Phase::Activation ? "activation" : "deactivation",
                                .action = actionOf(testCase, phase, settings_.target),
                                .before = network_.document().value_or("")});
        conclude(result.steps.back(), testCase, perform(testCase, phase));
        if (result.outcome() != Outcome::Pass) {
            return;
        }
    }
}

std::optional<Finding> Runner::prepare(const conformance::Case& testCase, const conformance::Start& start) {
    traffic_.excuseTmpi();
    network_.useAuth(authFor(testCase, auth_));
    traffic_.useAuth(authFor(testCase, auth_));
    if (const auto failure = settings_.before.empty() ? std::nullopt : call(settings_.before, {}, testCase)) {
        return untested("the program of --before " + *failure);
    }
    // Those that count down start afresh, so that no verdict depends on the order of the cases.
    network_.switches().enableAll(settings_.quirks, settings_.faults);
    network_.dropLateWrites();
    network_.load(start.document);
    traffic_.forgetWrites();
    start_ = network_.document().value_or(start.document);
    if (!conformance::holdsStart(testCase, start, start_)) {
        return untested("a quirk has changed the starting document that the case prescribes", "document");
    }
    if (passes(testCase, Phase::Activation, start_)) {
        return untested("the service is already on in the starting document", "document");
    }
    if (testCase.authentication != conformance::Authentication::Any && network_.switches().on("no-auth")) {
        return untested("no UE authenticates under the quirk no-auth", "authentication");
    }
    if (testCase.action != conformance::Action::Toggle && network_.switches().on("only-attribute")) {
        return untested("no UE can write a rule under the quirk only-attribute", "document");
    }
    return std::nullopt;
}

/// Triggers the UE, waits until it has done, and judges.
std::vector<Finding> Runner::perform(const conformance::Case& testCase, Phase phase) {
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
        return {untested("the UE sent nothing, and the trigger " + *triggerFailure)};
    }
    if (settings_.settle != Clock::duration::zero() && !awaitUe(testCase, phase)) {
        return {unmet(testCase, "request", "the UE was still sending requests at the timeout")};
    }
    if (!attended && traffic_.summary().requests == 0) {
        return {untested("the UE sent nothing, and nobody answered the prompt")};
    }
    auto findings = assess(testCase, phase, triggerFailure);
    for (auto& finding : findings) {
        if (finding.severity == Severity::Failure && faultMayBeTheCause(testCase, phase)) {
            finding = untested("a UE need not get past the run's faults: " + finding.text, finding.check);
        }
    }
    return findings;
}

/// Silence ends a step only once the document is right, since a UE may think before any of its writes.
/// False if the UE was still sending at the timeout.
bool Runner::awaitUe(const conformance::Case& testCase, Phase phase) const {
    const auto deadline = Clock::now() + settings_.timeout;
    while (traffic_.awaitQuiet(settings_.settle, deadline, stop_)) {
        const auto traffic = traffic_.summary();
        const bool lockedOut = traffic.failed && traffic.authenticated == 0;
        if (lockedOut || Clock::now() >= deadline || passes(testCase, phase, network_.document().value_or(""))) {
            return true;
        }
        // A late write lands without a request, so look again each second.
        traffic_.awaitRequest(std::min(deadline, Clock::now() + std::chrono::seconds(1)), stop_);
    }
    return false;
}

bool Runner::passes(const conformance::Case& testCase, Phase phase, std::string_view document) const {
    return conformance::judge(testCase, phase, document, settings_.target).passed;
}

/// No text says that a UE must overcome a fault. But one whose writes were all taken, and none was right, has failed.
bool Runner::faultMayBeTheCause(const conformance::Case& testCase, Phase phase) const {
    const auto traffic = traffic_.summary();
    if (settings_.faults.empty() || traffic.requests == 0) {
        return false;
    }
    const auto writes = traffic_.writes();
    return writes.empty() || !traffic.lastRefusedWrite.empty() ||
           std::ranges::any_of(writes, [&](const auto& write) { return passes(testCase, phase, write.after); });
}

std::vector<Finding> Runner::assess(const conformance::Case& testCase, Phase phase,
                                    const std::optional<std::string>& triggerFailure) {
    const auto traffic = traffic_.summary();
    const auto triggerNote = triggerFailure ? "; the trigger " + *triggerFailure : "";
    if (traffic.requests == 0) {
        return {unmet(testCase, "request", "the UE sent no request")};
    }
    if (const auto quirk = quirkThatLocksOut(network_.switches()); traffic.authenticated == 0 && !quirk.empty()) {
        return {untested(fmt::format("a UE need not get past the quirk {}", quirk), "authentication")};
    }
    if (traffic.authenticated == 0) {
        const auto cause = traffic.lastChallenge.empty() ? "it only spoke to the BSF" : traffic.lastChallenge;
        return {
            unmet(testCase, "authentication", fmt::format("the UE never authenticated ({}){}", cause, triggerNote))};
    }
    const auto document = network_.document();
    if (!document) {
        return {unmet(testCase, "document", "the UE deleted the document")};
    }
    auto verdict = conformance::judge(testCase, phase, *document, settings_.target, start_);
    if (verdict.passed) {
        return std::move(verdict.warnings);
    }
    auto text = fmt::format("{}: {}", verdict.step, verdict.finding);
    if (!traffic.lastRefusedWrite.empty()) {
        text += "; " + traffic.lastRefusedWrite;
    } else if (traffic.writes == 0) {
        text += "; the UE wrote nothing";
    }
    return {unmet(testCase, "document", text + triggerNote)};
}

/// Gives the step its messages, what was found in them and in its writes, and then these findings.
void Runner::conclude(StepResult& step, const conformance::Case& testCase, const std::vector<Finding>& findings) {
    const auto document = network_.document().value_or("");
    auto log = traffic_.take();
    step.strict = settings_.strict;
    step.requests = log.requests;
    step.messages = std::move(log.messages);
    step.findings = std::move(log.findings);
    if (!step.before.empty()) {
        step.after = document;
        const auto phase = step.step == "activation" ? Phase::Activation : Phase::Deactivation;
        std::ranges::move(conformance::judgeWrites(testCase, phase, log.writes, {start_, document}, settings_.target),
                          std::back_inserter(step.findings));
    }
    step.findings.insert(step.findings.end(), findings.begin(), findings.end());
    if (log.writesNotKept != 0) {
        step.findings.push_back(untested("the UE wrote too much for every write to be judged", "document"));
    }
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
    fmt::print(stderr, "{} {}\n  On the UE: {}\n  Then press Enter.\n", testCase.id, testCase.title,
               printable(actionOf(testCase, phase, settings_.target)));
    for (char key = 0; key != '\n';) {
        awaitReadable(STDIN_FILENO, std::nullopt, stop_);
        if (read(STDIN_FILENO, &key, 1) != 1) {
            return false;
        }
    }
    return true;
}

} // namespace xcapsim::run
