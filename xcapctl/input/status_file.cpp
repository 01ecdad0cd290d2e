#include "input/status_file.hpp"

#include "input/text_file.hpp"
#include "json.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>
#include <utility>

namespace xcapctl {
namespace {

using xcapclient::text::excerpt;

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

} // namespace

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

} // namespace xcapctl
