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
    void runFrom(const conformance::Start& start, CaseResult& result);
    std::optional<Finding> prepare(const conformance::Case& testCase, const conformance::Start& start);
    std::vector<Finding> perform(const conformance::Case& testCase, conformance::Phase phase);
    std::vector<Finding> assess(const conformance::Case& testCase, conformance::Phase phase,
                                const std::optional<std::string>& triggerFailure);
    void conclude(StepResult& step, const std::vector<Finding>& findings);
    std::optional<std::string> call(const std::string& command, std::vector<std::string> arguments,
                                    const conformance::Case& testCase) const;
    bool askOperator(const conformance::Case& testCase, conformance::Phase phase) const;

    RunSettings settings_;
    const StopSignal& stop_;
    bool interrupted_ = false;
    Traffic traffic_;
    Network network_;
};

} // namespace xcapsim::run
