#include "commands/invocation.hpp"
#include "input/password_prompt.hpp"
#include "output/status_view.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

std::string identitiesView(const Json& result, Style /*style*/) {
    std::string rows;
    for (const auto& each : result.at("identities")) {
        rows += fmt::format("{:8}{:9}{}\n", each.value("in-use", false) ? "in use" : "", each.value("source", ""),
                            printable(each.value("uri", "")));
    }
    return rows.empty() ? "This line has no identity.\n" : rows;
}

void runIdentities(Invocation& invocation) {
    const auto& identities = invocation.operands();
    if (identities.empty() && !isSet(invocation.flags(), "clear")) {
        return invocation.show({{"identities", invocation.call({.method = "GetIdentities"})}}, identitiesView);
    }
    if (!identities.empty() && isSet(invocation.flags(), "clear")) {
        throwUsage("give either the line's number or URIs, as in \"xcapctl identities +15555550100\", or --clear");
    }
    invocation.call({.method = "SetIdentities", .options = std::nullopt, .list = identities});
    invocation.show(Json::object({{"identities", identities}}),
                    saying(identities.empty()
                               ? "Cleared. Only the card's own identities are tried.\n"
                               : "Kept for this card. \"xcapctl status\" shows whether the server knows it.\n"));
}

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

void runReset(Invocation& invocation) {
    invocation.call({.method = "Reset", .options = std::nullopt});
    invocation.show(Json::object(), saying("The line is reset. Its next call starts afresh.\n"));
}

} // namespace

const Command identitiesCommand{
    .name = "identities",
    .operands = "[NUMBER|URI...]",
    .summary = "Show the identities, or tell the line's own number",
    .details = R"(Without an operand, it lists them in the order in which they are tried.

Many operators file the settings under the telephone number, and many cards do
not hold it. Give it with + and the country code. It stands for its sip: and
tel: forms, which are tried before the card's own identities.

The list replaces the last one, and is kept for the card that is in. Nothing
changes in the network. A configured xui wins over it.

Examples:
  xcapctl identities "+1 555 555 0100"
  xcapctl identities sip:alice@ims.example.net
  xcapctl identities --clear
)",
    .flags = {{Flag::Kind::Switch, "clear", "", "Forget the identities that were given"}},
    .run = runIdentities,
};

const Command changePasswordCommand{
    .name = "change-password",
    .operands = "[OLD [NEW]]",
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

const Command resetCommand{
    .name = "reset",
    .summary = "Forget keys, the connection and a refused PIN",
    .details = R"(Makes xcapd forget the line's keys, nonces and connection, and what it has
learnt about the server, so that the next call starts with a fresh bootstrap.
Nothing changes in the network.

It also forgets that the card has refused the PIN. Correct the PIN and reload
xcapd first, or the next call costs the card another attempt.

Example:
  xcapctl reset
)",
    .run = runReset,
};

} // namespace xcapctl
