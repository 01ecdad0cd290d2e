#include "commands/command.hpp"
#include "output/terminal.hpp"

#include <array>
#include <fmt/format.h>

namespace xcapctl {
namespace {

constexpr std::size_t helpColumn = 26;

std::string helpRow(std::string_view term, std::string_view meaning) {
    auto head = fmt::format("  {}", term);
    head +=
        head.size() + 2 > helpColumn ? "\n" + std::string(helpColumn, ' ') : std::string(helpColumn - head.size(), ' ');
    return head + wrapped(meaning, helpColumn).substr(helpColumn);
}

std::string flagRows(std::span<const Flag> flags) {
    std::string rows;
    for (const auto& flag : flags) {
        if (!flag.help.empty()) {
            rows += helpRow(fmt::format("--{}{}{}{}", flag.kind == Flag::Kind::Toggle ? "[no-]" : "", flag.name,
                                        flag.placeholder.empty() ? "" : " ", flag.placeholder),
                            flag.help);
        }
    }
    return rows;
}

std::string synopsis(const Command& command) {
    return fmt::format("{}{}{}", command.name, command.operands.empty() ? "" : " ", command.operands);
}

} // namespace

const std::vector<Command>& commands() {
    static const std::vector<Command> table{
        statusCommand,  activateCommand,       deactivateCommand, explainCommand,  doctorCommand,     reportCommand,
        monitorCommand, backupCommand,         restoreCommand,    applyCommand,    xcapCommand,       mmiCommand,
        atCommand,      changePasswordCommand, linesCommand,      servicesCommand, identitiesCommand, resetCommand};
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

std::string generalHelp() {
    std::string rows;
    for (const auto& command : commands()) {
        rows += helpRow(synopsis(command), command.summary);
    }
    return fmt::format(R"(Usage: xcapctl [OPTION...] [COMMAND]

Shows and switches call forwarding, barring, waiting and caller ID in the
operator's network, through xcapd.

Commands:
{}
Options, before or after the command:
{}
Examples:
  xcapctl                                         show every service
  xcapctl activate cfu +15550100                  forward all calls
  xcapctl activate cfnr +15550100 --timer 20      forward after 20 s of ringing
  xcapctl deactivate all-forwarding
  xcapctl --json status cfu
  xcapctl doctor                                  find out why it does not work
  xcapctl activate --help                         the options of one command

Exit status:
  0  done                                 5  authentication failed
  1  any other failure                    6  no usable card
  2  bad usage, or not possible over Ut   7  a change's result is unknown
  3  network unreachable, or timeout      8  xcapd cannot be reached
  4  the network refused                  9  access denied
)",
                       rows, flagRows(globalFlags()));
}

std::string commandHelp(const Command& command) {
    const auto own = flagRows(command.flags);
    return fmt::format("Usage: xcapctl {} [OPTION...]\n\n{}\n{}{}{}Options of every command:\n{}", synopsis(command),
                       command.details, own.empty() ? "" : "Options:\n", own, own.empty() ? "" : "\n",
                       flagRows(globalFlags()));
}

} // namespace xcapctl
