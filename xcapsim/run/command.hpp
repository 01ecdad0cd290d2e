#pragma once

#include "net/arguments.hpp"

#include <optional>
#include <vector>

namespace xcapsim {

/// The arguments of `xcapsim run`.
struct RunOptions {
    NetworkArguments network;
    std::vector<std::string> cases; ///< case numbers, specifications, or "all"
    std::string trigger;
    std::string before;
    std::string target = "tel:+15555550100";
    std::optional<double> settleSeconds;
    double timeoutSeconds = 60;
    std::vector<std::string> quirks;
    std::string junitFile;
    std::string reportFile;
    bool json = false;
    bool strict = false;
    std::vector<std::string> faults;
    std::optional<std::string> documentFile;
    std::vector<std::string> notes; ///< KEY=VALUE
};

/// Returns 0 if every case passed, 1 if one failed, and else 3.
/// Throws UsageError for bad options, and std::runtime_error where a port cannot be opened.
int runCases(const RunOptions& options);

} // namespace xcapsim
