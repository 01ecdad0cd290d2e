#pragma once

#include "arguments.hpp"
#include "daemon.hpp"
#include "terminal.hpp"

namespace xcapctl {

/// What --json shows under "error".
Value toValue(const Failure& failure);

/// What a command works with.
class Session {
public:
    /// Throws InvalidArgs for a bad global option.
    explicit Session(Arguments arguments);

    [[nodiscard]] const std::vector<std::string>& operands() const { return arguments_.operands; }
    [[nodiscard]] const Options& flags() const { return arguments_.flags; }
    [[nodiscard]] bool wantsJson() const { return isSet(arguments_.globals, "json"); }

    /// Connects on first use.
    Daemon& daemon();

    /// Prints `result` as JSON, or as `view(result, style)` shows it to people.
    template <typename View>
    void show(const Value& result, const View& view) const {
        print(wantsJson() ? toJson(result) + '\n' : view(result, Style::ofStandardOutput()));
    }

    /// The same after a call. Once that has written, a failing exit status would say that nothing has changed.
    template <typename View>
    void showResultOf(Effect effect, const Value& result, const View& view) const {
        try {
            show(result, view);
        } catch (const Failure& failure) {
            if (effect == Effect::Reads) {
                throw;
            }
            printError(std::string("the change is made, but: ") + failure.what());
        }
    }

    /// For a command that has shown its failure itself.
    void failWith(const Failure& failure) { exitCode_ = failure.exitCode(); }
    [[nodiscard]] int exitCode() const { return exitCode_; }

private:
    int exitCode_ = 0;
    Arguments arguments_;
    DaemonSettings settings_;
    std::optional<Daemon> daemon_;
};

} // namespace xcapctl
