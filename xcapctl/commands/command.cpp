#include "commands/command.hpp"

#include <array>

namespace xcapctl {

const std::vector<Command>& commands() {
    static const std::vector<Command> table{
        statusCommand(),   activateCommand(),   deactivateCommand(), explainCommand(),        doctorCommand(),
        reportCommand(),   monitorCommand(),    backupCommand(),     restoreCommand(),        applyCommand(),
        xcapCommand(),     mmiCommand(),        atCommand(),         changePasswordCommand(), linesCommand(),
        servicesCommand(), identitiesCommand(), resetCommand()};
    return table;
}

std::span<const Flag> globalFlags() {
    using enum Flag::Kind;
    static constexpr std::array<Flag, 8> table{{
        {Text, "line", "NAME", "The line to use, where xcapd has several"},
        {Switch, "json", "", "Print the result or the error as one JSON object"},
        {Number, "timeout", "SECONDS", "For the whole call, 1 to 120 (default: the line's)"},
        {Switch, "trace", "", "Show the messages to card and network; not safe to post"},
        {Switch, "pause-data", "", "Allow a short pause of Internet data, where nothing else works"},
        {Switch, "session", "", "Use the session bus, as XCAP_BUS=session does"},
        {Switch, "help", "", "Show this help, or a command's"},
        {Switch, "version", "", "Show the version"},
    }};
    return table;
}

} // namespace xcapctl
