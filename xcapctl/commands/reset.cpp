#include "commands/invocation.hpp"

#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

void runReset(Invocation& invocation) {
    invocation.call({.method = "Reset", .options = std::nullopt});
    invocation.show(Json::object(), saying("The line is reset. Its next call starts afresh.\n"));
}

} // namespace

Command resetCommand() {
    return {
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
}

} // namespace xcapctl
