#pragma once

#include "arguments.hpp"
#include "daemon.hpp"
#include "terminal.hpp"

#include <functional>

namespace xcapctl {

/// What --json shows under "error".
Value toValue(const Failure& failure);

/// What a command works with.
class Session {
public:
    using View = std::function<std::string(const Value& result, Style style)>;

    /// Throws InvalidArgs for a bad global option.
    explicit Session(Arguments arguments);

    [[nodiscard]] const std::vector<std::string>& operands() const { return arguments_.operands; }
    [[nodiscard]] const Options& flags() const { return arguments_.flags; }
    [[nodiscard]] bool wantsJson() const { return isSet(arguments_.globals, "json"); }

    /// Connects on first use.
    Daemon& daemon();

    /// Prints `result` as JSON, or as `view(result, style)` shows it to people.
    void show(const Value& result, const View& view) const;

    /// Makes a call that may write, and shows its result. It reads a password of "-" from standard input.
    void change(Call call, const View& view);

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
