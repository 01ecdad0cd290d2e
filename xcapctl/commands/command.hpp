#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace xcapctl {

class Invocation;

struct Flag {
    enum class Kind {
        Switch, ///< --name, or --name=false
        Toggle, ///< that, and --no-name
        Text,
        Number,
        List, ///< text, any number of times
    };

    Kind kind;
    std::string_view name;
    std::string_view placeholder;
    std::string_view help; ///< empty: accepted, but not shown
};

inline constexpr Flag passwordFlag{Flag::Kind::Text, "password", "PASSWORD",
                                   "The barring password; \"-\" reads standard input, which other users cannot see"};
inline constexpr Flag dryRunFlag{Flag::Kind::Switch, "dry-run", "", "Write nothing, and show what would be sent"};

/// A row of the table that parsing, help and dispatch all read.
struct Command {
    std::string_view name;
    std::string_view operands; ///< as help shows them
    std::size_t fewestOperands = 0;
    std::size_t mostOperands = 0;
    std::string_view summary;
    std::string_view details; ///< for its own help, with examples
    std::vector<Flag> flags;
    void (*run)(Invocation&) = nullptr;
};

/// The first is the default.
const std::vector<Command>& commands();

/// What every command takes, before or after its name.
std::span<const Flag> globalFlags();

std::string generalHelp();
std::string commandHelp(const Command& command);

Command statusCommand();
Command activateCommand();
Command deactivateCommand();
Command applyCommand();
Command mmiCommand();
Command changePasswordCommand();
Command identitiesCommand();
Command resetCommand();
Command atCommand();
Command explainCommand();
Command doctorCommand();
Command reportCommand();
Command monitorCommand();
Command backupCommand();
Command restoreCommand();
Command xcapCommand();
Command linesCommand();
Command servicesCommand();

} // namespace xcapctl
