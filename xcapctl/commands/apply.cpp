#include "commands/invocation.hpp"
#include "input/status_file.hpp"
#include "output/status_view.hpp"
#include "service_name.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

constexpr int exitDiffers = 10;

Json onlyChanged(const Json& statuses) {
    auto changed = Json::object();
    for (const auto& [name, status] : statuses.items()) {
        if (status.value("changed", false) || !status.value("also-changed", Strings()).empty()) {
            changed[name] = status;
        }
    }
    return changed;
}

std::string applyReport(const Json& statuses, Style style) {
    const auto changed = onlyChanged(statuses);
    return changed.empty() ? std::string(nothingDiffers) : statusReports(changed, style);
}

std::string checkReport(const Json& statuses, Style /*style*/) {
    const auto changed = onlyChanged(statuses);
    Strings names;
    for (const auto& each : changed.items()) {
        names.push_back(each.key());
    }
    return names.empty() ? std::string(nothingDiffers)
                         : wrapped("Differs: " + xcapclient::text::printable(xcapclient::text::join(names, ", ")), 0);
}

void runApply(Invocation& invocation) {
    auto options = invocation.flags();
    const bool checking = isSet(options, "check");
    options.erase("check");
    if (checking) {
        options["dry-run"] = true;
    }
    auto statuses = readStatuses(invocation.source(0));
    for (const auto& each : statuses) {
        if (ServiceName::find(each.first).group != nullptr) {
            printError(fmt::format("{} is a group, and is passed over; name its services", each.first));
        }
    }
    const auto result = invocation.change(
        {.method = "Apply", .options = std::move(options), .effect = Effect::Writes, .statuses = std::move(statuses)},
        checking ? checkReport : applyReport);
    if (checking && !onlyChanged(result).empty()) {
        invocation.exitWith(exitDiffers);
    }
}

} // namespace

Command applyCommand() {
    return {
        .name = "apply",
        .operands = "FILE",
        .fewestOperands = 1,
        .mostOperands = 1,
        .summary = "Take several services to the statuses in a file",
        .details = R"(Takes the services and rules that the file names to its statuses, all or none.
The file is what "xcapctl --json status" prints, or a part of it; "-" is
standard input. What it leaves out stays as it is.

Examples:
  xcapctl --json status > wanted.json
  xcapctl apply wanted.json --check
  echo '{"cfu": {"state": "inactive"}}' | xcapctl apply -
)",
        .flags = {{Flag::Kind::Switch, "check", "", "Write nothing, and exit with 10 if anything differs"},
                  dryRunFlag,
                  passwordFlag},
        .run = runApply,
    };
}

} // namespace xcapctl
