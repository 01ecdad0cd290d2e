#pragma once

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
    /// As help shows them, and parsing counts them: a word is one operand, "..." allows any number, and the first is
    /// required unless it is in brackets.
    std::string_view operands;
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

extern const Command statusCommand;
extern const Command activateCommand;
extern const Command deactivateCommand;
extern const Command applyCommand;
extern const Command mmiCommand;
extern const Command changePasswordCommand;
extern const Command identitiesCommand;
extern const Command resetCommand;
extern const Command atCommand;
extern const Command explainCommand;
extern const Command doctorCommand;
extern const Command reportCommand;
extern const Command monitorCommand;
extern const Command backupCommand;
extern const Command restoreCommand;
extern const Command xcapCommand;
extern const Command linesCommand;
extern const Command servicesCommand;

} // namespace xcapctl
