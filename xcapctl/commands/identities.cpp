#include "commands/invocation.hpp"

#include <fmt/format.h>
#include <limits>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

std::string identitiesView(const Json& result, Style /*style*/) {
    std::string rows;
    for (const auto& each : result.at("identities")) {
        rows += fmt::format("{:8}{:9}{}\n", each.value("in-use", false) ? "in use" : "", each.value("source", ""),
                            text::printable(each.value("uri", "")));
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

} // namespace

Command identitiesCommand() {
    return {
        .name = "identities",
        .operands = "[NUMBER|URI...]",
        .mostOperands = std::numeric_limits<std::size_t>::max(),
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
}

} // namespace xcapctl
