#include "commands/invocation.hpp"
#include "output/status_view.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

/// The operand at `position`, or the flag; nothing if it is to be read from standard input.
std::optional<std::string> passwordGiven(const Invocation& invocation, std::size_t position, const std::string& flag) {
    auto given = lookUp<std::string>(invocation.flags(), flag);
    if (position < invocation.operands().size()) {
        if (given) {
            throwUsage(fmt::format("give the {0} password either after the command or with --{0}, not both", flag));
        }
        given = invocation.operands()[position];
    }
    return given == "-" ? std::nullopt : given;
}

/// A slip of the finger that nobody sees would lock the user out.
std::string readNewPassword() {
    auto password = readSecret("the new barring password");
    if (::isatty(STDIN_FILENO) != 0 && readSecret("the new barring password again") != password) {
        throwUsage("the two new passwords differ; nothing was changed");
    }
    return password;
}

void runChangePassword(Invocation& invocation) {
    const auto oldGiven = passwordGiven(invocation, 0, "old");
    const auto newGiven = passwordGiven(invocation, 1, "new");
    const auto current = oldGiven ? *oldGiven : readSecret("the old barring password");
    const auto next = newGiven ? *newGiven : readNewPassword();
    invocation.change({.method = "ChangePassword", .arguments = {current, next}, .effect = Effect::Writes},
                      saying(passwordChanged));
}

} // namespace

Command changePasswordCommand() {
    return {
        .name = "change-password",
        .operands = "[OLD [NEW]]",
        .mostOperands = 2,
        .summary = "Change the barring password (experimental)",
        .details = R"(Changes the barring password. What is left out, or given as "-", is asked for on
a terminal, and otherwise read from standard input, a line each. Prefer that:
other users can see a command line.

Networks lock the password after three wrong attempts. One call costs at most
one. The form of the request has never met a real server.

Examples:
  xcapctl change-password
  printf '%s\n' "$old" "$new" | xcapctl change-password
)",
        .flags = {{Flag::Kind::Text, "old", "PASSWORD", "The same as OLD"},
                  {Flag::Kind::Text, "new", "PASSWORD", "The same as NEW"}},
        .run = runChangePassword,
    };
}

} // namespace xcapctl
