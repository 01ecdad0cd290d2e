#include "commands/invocation.hpp"
#include "files.hpp"
#include "output/status_view.hpp"
#include "service_name.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <utility>

namespace xcapctl {
namespace {

constexpr int exitDiffers = 10;

using text::excerpt;

[[noreturn]] void refuseFile(const std::string& path, std::string_view cause) {
    throwUsage(fmt::format("{}: {}", nameOfFile(path), cause));
}

/// The parser would keep the last of two equal keys. This pass keeps nothing, since a parser with a callback takes
/// quadratic time over what it keeps.
void requireUniqueKeys(const std::string& text, const std::string& path) {
    std::istringstream stream(text);
    std::map<int, std::set<std::string>> keysByDepth;
    std::ignore = Json::parse(stream, [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (event == Json::parse_event_t::object_start) {
            keysByDepth.erase(depth + 1);
        } else if (event == Json::parse_event_t::key && !keysByDepth[depth].insert(parsed.get<std::string>()).second) {
            const auto line = std::count(text.begin(), text.begin() + stream.tellg(), '\n') + 1;
            refuseFile(path, fmt::format("line {}: \"{}\" is there twice", line, excerpt(parsed.get<std::string>())));
        }
        return false;
    });
}

Json parseFile(const std::string& path) {
    const auto text = readText(path);
    try {
        auto json = Json::parse(text);
        requireUniqueKeys(text, path);
        return json;
    } catch (const Json::exception& error) {
        const std::string_view message = error.what();
        constexpr std::size_t longest = 240;
        refuseFile(path, excerpt(message.substr(message.find("] ") + 2), longest)); // without the exception's id
    }
}

std::optional<Option> optionFrom(const Json& value) {
    if (value.is_boolean()) {
        return value.get<bool>();
    }
    if (value.is_string()) {
        return value.get<std::string>();
    }
    if (value.is_number_unsigned() && std::in_range<std::uint32_t>(value.get<std::uint64_t>())) {
        return value.get<std::uint32_t>();
    }
    if (value.is_array() && std::ranges::all_of(value, &Json::is_string)) {
        return value.get<Strings>();
    }
    return std::nullopt;
}

Options statusFrom(const Json& status, std::string_view service, const std::string& path) {
    if (!status.is_object()) {
        refuseFile(path, fmt::format(R"("{}" must hold a status, as in {{"cfu": {{"state": "inactive"}}}})",
                                     excerpt(service)));
    }
    Options options;
    for (const auto& [key, value] : status.items()) {
        if (auto option = optionFrom(value)) {
            options.emplace(key, std::move(*option));
        } else if (key != "requests") { // of a dry run
            refuseFile(path,
                       fmt::format("{}: \"{}\" must be a string, a list of strings, true, false or a whole number "
                                   "from 0; leave out what is to stay",
                                   excerpt(service), excerpt(key)));
        }
    }
    return options;
}

/// What `--json` has printed: statuses by name, or one with its "service". Whether the services and keys exist is for
/// the daemon to say. Throws InvalidArgs.
Statuses readStatuses(const std::string& path) {
    const auto json = parseFile(path);
    if (!json.is_object() || json.empty()) {
        refuseFile(path, "it must hold an object of statuses, as \"xcapctl --json status\" prints");
    }
    if (const auto service = json.find("service"); service != json.end() && service->is_string()) {
        const auto name = service->get<std::string>();
        return {{name, statusFrom(json, name, path)}};
    }
    Statuses statuses;
    for (const auto& [service, status] : json.items()) {
        statuses.emplace(service, statusFrom(status, service, path));
    }
    return statuses;
}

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
    const auto names = keysOf(onlyChanged(statuses));
    return names.empty() ? std::string(nothingDiffers) : wrapped("Differs: " + printable(text::join(names, ", ")), 0);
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

const Command applyCommand{
    .name = "apply",
    .operands = "FILE",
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

} // namespace xcapctl
