#pragma once

#include "daemon/daemon.hpp"
#include "input/arguments.hpp"
#include "output/terminal.hpp"

#include <functional>

namespace xcapctl {

using View = std::function<std::string(const Json& result, Style style)>;

/// A view that does not depend on the result.
inline View saying(std::string_view words) {
    return [words = std::string(words)](const Json&, Style) { return words; };
}

/// One run of a command: its arguments, the daemon, and the form of its output.
class Invocation {
public:
    /// Throws InvalidArgs for a bad global option.
    explicit Invocation(Arguments arguments);

    [[nodiscard]] const Strings& operands() const { return arguments_.operands; }
    [[nodiscard]] std::string operand(std::size_t index, const char* otherwise) const {
        return index < operands().size() ? operands()[index] : otherwise;
    }
    [[nodiscard]] const Options& flags() const { return arguments_.flags; }
    [[nodiscard]] bool wantsJson() const { return isSet(arguments_.globals, "json"); }
    [[nodiscard]] const DaemonSettings& settings() const { return settings_; }

    /// The operand that names a file to read: "-" where it is left out. Throws if the password is to come from there
    /// too.
    [[nodiscard]] std::string source(std::size_t index) const;

    /// Connects on first use.
    Daemon& daemon();

    /// If the call may write, an interrupted xcapctl says that the change may stand.
    Json call(Call call);

    /// Prints `result` as JSON, or as `view(result, style)` shows it to people.
    void show(const Json& result, const View& view) const;

    /// Makes a call that may write, shows its result and returns it. A password of "-" is read from standard input.
    Json change(Call call, const View& view);

    /// For a command that has shown its failure itself.
    void exitWith(int code) { exitCode_ = code; }
    [[nodiscard]] int exitCode() const { return exitCode_; }

private:
    int exitCode_ = 0;
    Arguments arguments_;
    DaemonSettings settings_;
    std::optional<Daemon> daemon_;
};

} // namespace xcapctl
