#pragma once

#include "arguments.hpp"
#include "daemon.hpp"
#include "terminal.hpp"

namespace xcapctl {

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

private:
    Arguments arguments_;
    DaemonSettings settings_;
    std::optional<Daemon> daemon_;
};

} // namespace xcapctl
