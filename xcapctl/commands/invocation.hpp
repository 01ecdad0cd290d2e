#pragma once

#include "daemon/daemon.hpp"
#include "input/arguments.hpp"
#include "output/interruption.hpp"
#include "output/terminal.hpp"

#include <functional>

namespace xcapctl {

/// One run of a command: its arguments, the daemon, and the form of its output.
class Invocation {
public:
    using View = std::function<std::string(const Json& result, Style style)>;

    /// Throws InvalidArgs for a bad global option.
    explicit Invocation(Arguments arguments);

    [[nodiscard]] const Strings& operands() const { return arguments_.operands; }
    [[nodiscard]] const Options& flags() const { return arguments_.flags; }
    [[nodiscard]] bool wantsJson() const { return isSet(arguments_.globals, "json"); }
    [[nodiscard]] const DaemonSettings& settings() const { return settings_; }

    /// The operand that names a file to read: "-" where it is left out. Throws if the password is to come from there
    /// too.
    [[nodiscard]] std::string source(std::size_t index) const;

    /// Connects on first use.
    Daemon& daemon();

    /// Prints `result` as JSON, or as `view(result, style)` shows it to people.
    void show(const Json& result, const View& view) const;

    /// Makes a call that may write, shows its result and returns it. A password of "-" is read from standard input.
    Json change(Call call, const View& view);

    /// To be kept while `call` is out. If that may write, an interrupted xcapctl says that the change may stand.
    [[nodiscard]] std::optional<InterruptionNotice> noticeFor(const Call& call);

    /// For a command that has shown its failure itself.
    void failWith(const Failure& failure) { exitCode_ = failure.exitCode(); }
    void exitWith(int code) { exitCode_ = code; }
    [[nodiscard]] int exitCode() const { return exitCode_; }

private:
    int exitCode_ = 0;
    Arguments arguments_;
    DaemonSettings settings_;
    std::optional<Daemon> daemon_;
};

} // namespace xcapctl
