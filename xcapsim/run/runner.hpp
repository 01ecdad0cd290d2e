#pragma once

#include "conformance/judge.hpp"
#include "run/program.hpp"
#include "run/traffic.hpp"

namespace xcapsim::run {

struct RunSettings {
    std::string trigger; ///< if empty, the operator is asked
    std::string before;
    std::string target;
    Clock::duration settle{};
    Clock::duration timeout{};
    std::vector<std::string> quirks;
    std::vector<std::string> faults;
    std::string document; ///< the lab's own starting document; if empty, each case has its own
    bool strict = false;
};

/// The test system: takes a UE through one case after another.
class Runner {
public:
    /// Opens the ports. Throws UsageError and std::runtime_error.
    Runner(const NetworkOptions& network, RunSettings settings, const StopSignal& stop);

    const Network& network() const { return network_; }
    CaseResult run(const conformance::Case& testCase);
    bool interrupted() const { return interrupted_; }

private:
    void runFrom(const conformance::Case& testCase, const conformance::Start& start, CaseResult& result);
    std::optional<Finding> prepare(const conformance::Case& testCase, const conformance::Start& start);
    std::vector<Finding> perform(const conformance::Case& testCase, conformance::Phase phase);
    bool awaitUe(const conformance::Case& testCase, conformance::Phase phase) const;
    bool passes(const conformance::Case& testCase, conformance::Phase phase, std::string_view document) const;
    bool faultMayBeTheCause(const conformance::Case& testCase, conformance::Phase phase) const;
    std::vector<Finding> assess(const conformance::Case& testCase, conformance::Phase phase,
                                const std::optional<std::string>& triggerFailure);
    void conclude(StepResult& step, const conformance::Case& testCase, const std::vector<Finding>& findings);
    std::optional<std::string> call(const std::string& command, std::vector<std::string> arguments,
                                    const conformance::Case& testCase) const;
    bool askOperator(const conformance::Case& testCase, conformance::Phase phase) const;

    RunSettings settings_;
    const StopSignal& stop_;
    AuthMode auth_;     ///< for the cases that take any
    std::string start_; ///< the starting document, as the server held it
    bool interrupted_ = false;
    Traffic traffic_;
    Network network_;
};

} // namespace xcapsim::run
