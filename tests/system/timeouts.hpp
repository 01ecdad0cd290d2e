#pragma once

#include "harness/harness.hpp"

namespace harness {

/// For a call that is to run out of time at one step, where something hangs. On a busy machine a short timeout can end
/// before that step, so `call` is repeated with twice the time until it has `reached` it. Returns the last outcome.
inline Outcome timeOutAtStep(const std::function<Outcome(const Words& timeoutFlag)>& call,
                             const std::function<bool(const Outcome&)>& reached) {
    for (int seconds = 1;; seconds *= 2) {
        auto outcome = call({"--timeout", std::to_string(seconds)});
        if (reached(outcome) || outcome.code == 0 || seconds >= 32) {
            return outcome;
        }
    }
}

/// The same, for a step that shows only by being named in the output.
inline Outcome timeOutAtStep(const std::function<Outcome(const Words& timeoutFlag)>& call, const std::string& step) {
    return timeOutAtStep(call, [&step](const Outcome& outcome) { return outcome.out.find(step) != std::string::npos; });
}

} // namespace harness
