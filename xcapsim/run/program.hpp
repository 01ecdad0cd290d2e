#pragma once

#include "run/waiting.hpp"

#include <string>
#include <vector>

namespace xcapsim::run {

/// A program of the user's to call.
struct Invocation {
    std::string command;                  ///< the path of a program, or a command line for the shell
    std::vector<std::string> arguments;   ///< added to it as they are, never read by the shell
    std::vector<std::string> environment; ///< NAME=VALUE, added to ours
};

/// Runs the program with no input. Returns nothing if it succeeded, and else what happened and its last line of output.
/// At the deadline or an interruption it is killed, with its children. Throws Interrupted.
std::optional<std::string> runProgram(const Invocation& invocation, Clock::time_point deadline, const StopSignal& stop);

} // namespace xcapsim::run
