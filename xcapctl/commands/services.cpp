#include "commands/invocation.hpp"
#include "output/status_view.hpp"
#include "service_name.hpp"
#include "times.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

/// Each flag but --caller has the name of its D-Bus option. Whether it fits the service is for the daemon to say.
Options optionsFor(const ServiceName& name, const Invocation& invocation) {
    auto options = invocation.flags();
    if (auto callers = options.extract("caller")) {
        options["callers"] = std::move(callers.mapped());
    }
    resolveTimes(options);
    if (!name.media.empty() && options.emplace("media", name.media).first->second != Option(name.media)) {
        throwUsage(fmt::format("--media contradicts \"{}/{}\"", name.base, name.media));
    }
    return options;
}

void addOperands(Options& options, const ServiceName& name, std::span<const std::string> operands) {
    if (operands.empty()) {
        return;
    }
    const bool isList = name.service != nullptr && name.service->takesIdentities();
    if (!isList && operands.size() > 1) {
        throwUsage(fmt::format("too many arguments for {}; put a number with spaces in quotes", name.base));
    }
    const std::string key = isList ? "identities" : "target";
    const auto value = isList ? Option(std::vector(operands.begin(), operands.end())) : Option(operands.front());
    if (!options.emplace(key, value).second) {
        throwUsage(fmt::format("give the {0} either after the service or with --{0}, not both", key));
    }
}

/// With the rules that stand among them, and those that act on their calls from elsewhere.
Json onlyMembersOf(const simservs::Group& group, const Json& statuses) {
    auto members = Json::object();
    for (const auto& [name, status] : statuses.items()) {
        if (std::ranges::count(group.members(), ServiceName::find(name).base, &simservs::Service::name) > 0) {
            members[name] = status;
            for (const auto& rule : status.value("other-rules", Strings())) {
                members[rule] = statuses.value(rule, Json::object());
            }
        } else if (const auto* home = simservs::findGroup(status.value("group", ""));
                   home != nullptr && std::ranges::count(group.members(), home->first, &simservs::Service::name) > 0) {
            members[name] = status;
        }
    }
    return members;
}

void runStatus(Invocation& invocation) {
    if (invocation.operands().empty()) {
        if (!invocation.flags().empty()) {
            throwUsage("--media needs a service; without one, status shows the video variants too");
        }
        invocation.show(invocation.call({.method = "QueryAll"}), statusTable);
        return;
    }
    const auto name = ServiceName::require(invocation.operands().front());
    auto options = optionsFor(name, invocation);
    if (name.group != nullptr && options.empty() && !invocation.wantsJson()) {
        // A group's "mixed" would tell a person little, and its members cost the same one request.
        invocation.show(onlyMembersOf(*name.group, invocation.call({.method = "QueryAll"})), statusTable);
        return;
    }
    invocation.show(invocation.call({.method = "Query", .arguments = {name.base}, .options = std::move(options)}),
                    statusReport);
}

void runChange(Invocation& invocation, const char* method) {
    const auto name = ServiceName::require(invocation.operands().front());
    auto options = optionsFor(name, invocation);
    addOperands(options, name, std::span(invocation.operands()).subspan(1));
    invocation.change({bus::lineInterface, method, {name.base}, std::move(options), Effect::Writes}, statusReport);
}

/// Only a change of the password concerns no service.
std::string mmiReport(const Json& statuses, Style style) {
    return statuses.empty() ? std::string(passwordChanged) : statusReports(statuses, style);
}

void runMmi(Invocation& invocation) {
    invocation.change(mmiCall(invocation.operands().front(), invocation.flags()), mmiReport);
}

enum class Direction { On, Off };

/// Both commands take all flags, so that the daemon can say why one does not fit. Help shows those that do.
std::vector<Flag> changeFlags(Direction direction) {
    using enum Flag::Kind;
    const auto on = [direction](std::string_view help) { return direction == Direction::On ? help : ""; };
    const auto off = [direction](std::string_view help) { return direction == Direction::Off ? help : ""; };
    return {
        {Text, "target", "TARGET", on("The same as TARGET after the service")},
        {List, "identities", "IDENTITY", on("The same as IDENTITY; repeat it for each")},
        {Number, "timer", "SECONDS", on("How long cfnr lets it ring, 5 to 180")},
        {Switch, "add", "", "icb-from, icb-except: add the identities to the list"},
        {Switch, "remove", "", "Take them off the list, and switch nothing on"},
        {Text, "rule", "NAME", on("Make or replace a rule of your own, which the next four options narrow")},
        {List, "caller", "IDENTITY", on("Only for this caller, or callee of outgoing barring; repeat it for each")},
        {Switch, "anonymous", "", on("Only for callers who hide their number")},
        {Text, "start", "TIME", on("Not before then (default: now)")},
        {Text, "end", "TIME", on("Only until then")},
        {Switch, "erase", "", off("Forget the target or the list too; remove a rule/ID")},
        {Switch, "per-call", "", off("oir, tir: show my number by default, but keep hiding it for one call possible")},
        {Text, "media", "audio|video", "Only the rule for that kind of call"},
        {Text, "if-version", "VERSION", "Change nothing unless the service still has this version of --json status"},
        passwordFlag,
        dryRunFlag,
        {Toggle, "notify-caller", "", on("Tell the caller that the call is forwarded")},
        {Toggle, "reveal-identity-to-caller", "", on("Show the target to the caller")},
        {Toggle, "reveal-served-user-identity-to-caller", "", on("Show my identity to the caller")},
        {Toggle, "notify-served-user", "", on("Tell me when a call is forwarded")},
        {Toggle, "notify-served-user-on-outbound-call", "", on("Remind me of the forwarding when I call")},
        {Toggle, "reveal-identity-to-target", "", on("Show my identity to the target")},
    };
}

} // namespace

const Command statusCommand{
    .name = "status",
    .operands = "[SERVICE]",
    .summary = "Show what the network does now (the default)",
    .details = R"(Asks the network for every service, or for one service or group. The state is
the effect on a call: "active", "inactive", or "not-provisioned" where the
network holds no setting for the service. A rule that belongs to no service is
named rule/ID, and may take calls although the services are inactive.

Examples:
  xcapctl status
  xcapctl status all-forwarding
  xcapctl status rule/trip
  xcapctl status cfu --json
)",
    .flags = {{Flag::Kind::Text, "media", "audio|video", "The rule for that kind of call"}},
    .run = runStatus,
};

const Command activateCommand{
    .name = "activate",
    .operands = "SERVICE [TARGET | IDENTITY...]",
    .summary = "Switch a service on",
    .details = R"(Switches a service on. Forwarding takes a target; icb-from and icb-except take
identities, which replace the list. Each is a telephone number or a URI. What
is left out stays as the network has it. "xcapctl services" lists the names.

With --start or --end it holds for that time, after which the service does what
it did before. With --rule, it is a rule of your own, rule/NAME, for a time or
for some callers. The network keeps the time. Many operators allow no new rules.
TIME is "2027-01-15 07:30" in your time zone, "07:30" or "Monday 07:30" (the
next such), "+2h" from now, or RFC 3339.

Examples:
  xcapctl activate cfu "+1 555 0100"
  xcapctl activate cfnr sip:voicemail@example.org --timer 20 --no-notify-caller
  xcapctl activate icb-from +15550101 +15550102
  xcapctl activate icb-from +15550103 --add
  xcapctl activate ocb-intl --password -
  xcapctl activate cfu +15550100 --end "Monday 08:00"
  xcapctl activate icb --rule tonight --anonymous --start 22:00 --end 07:00
)",
    .flags = changeFlags(Direction::On),
    .run = [](Invocation& invocation) { runChange(invocation, "Activate"); },
};

const Command deactivateCommand{
    .name = "deactivate",
    .operands = "SERVICE [IDENTITY...]",
    .summary = "Switch a service or a group off",
    .details = R"(Switches a service, a group or a rule/ID off. The network keeps the target, the
list or the rule for the next activation, unless --erase is given. A group takes
with it every other rule that forwards or bars its calls.

Examples:
  xcapctl deactivate cfu
  xcapctl deactivate all-forwarding --erase
  xcapctl deactivate rule/trip --erase
  xcapctl deactivate oir --per-call
)",
    .flags = changeFlags(Direction::Off),
    .run = [](Invocation& invocation) { runChange(invocation, "Deactivate"); },
};

const Command mmiCommand{
    .name = "mmi",
    .operands = "'CODE'",
    .summary = "Carry out a dialler's code, such as '*#21#'",
    .details = R"(Carries out a code of TS 22.030. Put it in quotes, since * and # mean something
to the shell. A code that Ut cannot carry, such as USSD, fails as NotSupported.

  *SC#  activate     *#SC#  query     **SC*NUMBER#  register and activate
  #SC#  deactivate                    ##SC#         deactivate and erase

  Forwarding  21 always, 67 busy, 61 no reply, 62 not reachable, 002 all,
              004 all conditional; then *NUMBER*GROUP*SECONDS
  Barring     33 outgoing, 331 international, 332 except home, 35 incoming,
              351 when roaming, 330 all, 333 all outgoing, 353 all incoming;
              then *PASSWORD*GROUP
  Callers     157 bars hidden ones; *156*NUMBER# bars one, #156*NUMBER# frees it
  Others      43 call waiting, 30 oip, 31 oir, 76 tip, 77 tir
  Password    **03*330*OLD*NEW*NEW# changes it (experimental)
  GROUP       11 voice, 24 video; empty for both

Examples:
  xcapctl mmi '*21*+15550100#'
  xcapctl mmi '**61*+15550100**20#'
  xcapctl mmi '##002#'
)",
    .flags = {passwordFlag, dryRunFlag},
    .run = runMmi,
};

} // namespace xcapctl
