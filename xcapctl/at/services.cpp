#include "at/services.hpp"

#include "at/calls.hpp"
#include "service_name.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <iterator>
#include <nlohmann/json.hpp>

namespace xcapctl::at {
namespace {

namespace text = xcapclient::text;

constexpr unsigned queryMode = 2;

/// Empty if there is none.
std::string_view barringNamed(std::string_view name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 8> facilities{{{"AO", "ocb"},
                                                                                       {"OI", "ocb-intl"},
                                                                                       {"OX", "ocb-intl-exhc"},
                                                                                       {"AI", "icb"},
                                                                                       {"IR", "icb-roaming"},
                                                                                       {"AB", "all-barring"},
                                                                                       {"AG", "outgoing-barring"},
                                                                                       {"AC", "incoming-barring"}}};
    for (const auto& [facility, service] : facilities) {
        if (text::equalsIgnoringCase(name, facility)) {
            return service;
        }
    }
    return {};
}

std::string_view barringFor(const Instruction& instruction) {
    if (const auto service = barringNamed(instruction.text(0)); !service.empty()) {
        return service;
    }
    throw Failure(instruction.text(0).empty() ? "InvalidArgs" : "NotSupported",
                  instruction.name + ": <fac> must be one of the network's: AO, OI, OX, AI, IR, AB, AG or AC");
}

/// +XCAP: "SERVICE","STATE"[,"URI"[,TIMER]]
std::string statusLine(const Json& status) {
    auto line = fmt::format("+XCAP: {},{}", quote(status.value("service", "")), quote(status.value("state", "")));
    const auto uri =
        status.contains("target") ? status.value("target", "") : text::join(status.value("identities", Strings()), ",");
    const bool hasTimer = status.contains("timer");
    if (!uri.empty() || hasTimer) {
        line += ',' + quote(uri);
    }
    return hasTimer ? fmt::format("{},{}", line, status.value("timer", 0U)) : line;
}

Lines statusLines(const std::vector<Json>& statuses) {
    Lines lines;
    std::ranges::transform(statuses, std::back_inserter(lines), statusLine);
    std::ranges::move(otherRuleLines(statuses), std::back_inserter(lines));
    return lines;
}

/// A code answers with the members, whose other rules need not be the group's to switch off. The group's state tells.
void requireGroupOff(std::string_view code, const Json& members, const Caller& call) {
    code.remove_prefix(code.starts_with("##") ? 2 : 1);
    const auto* group =
        std::ranges::find(simservs::groups, code.substr(0, code.find_first_of("*#")), &simservs::Group::mmiCode);
    const auto concerned = std::ranges::find_if(
        members, [](const Json& member) { return isActive(member) || member.contains("other-rules"); });
    if (group != simservs::groups.end() && concerned != members.end()) {
        const bool namesMedia = std::ranges::count(code, '*') > 1; // in its second field
        const auto media = ServiceName::find(concerned->value("service", "")).media;
        requireOff(
            query(group->name, namesMedia ? Options{{"media", media.empty() ? "audio" : media}} : Options(), call));
    }
}

Options xcapOptions(const Instruction& instruction, const ServiceName& name) {
    Options options;
    if (!name.media.empty()) {
        options["media"] = name.media;
    }
    const auto uri = instruction.text(2);
    if (!uri.empty() && name.service != nullptr && name.service->takesIdentities()) {
        const auto identities = text::split(uri, ',');
        options["identities"] = std::vector<std::string>(identities.begin(), identities.end());
    } else if (!uri.empty()) {
        options["target"] = std::string(uri);
    }
    if (const auto timer = instruction.number(3, "timer", 180)) {
        options["timer"] = *timer;
    }
    return options;
}

} // namespace

bool isBarringFacility(std::string_view facility) {
    return !barringNamed(facility).empty();
}

bool isOn(std::string_view service, const Caller& call) {
    return isActive(query(service, {}, call));
}

Lines barring(const Instruction& instruction, const Caller& call) {
    instruction.limit(4);
    const auto service = barringFor(instruction);
    const auto mode = instruction.required(1, "mode", queryMode);
    const auto classes = classesAt(instruction, 3);
    if (mode == queryMode) {
        return interrogate(instruction, service, classes, call, [](const Json&) { return std::string(); });
    }
    Options options{{"classes", classes}};
    if (!instruction.text(2).empty()) {
        options["password"] = std::string(instruction.text(2));
    }
    change(mode == 1, service, std::move(options), call);
    return {};
}

Lines barringPassword(const Instruction& instruction, const Caller& call) {
    instruction.limit(3);
    barringFor(instruction); // they all share one password
    if (instruction.text(1).empty() || instruction.text(2).empty()) {
        throwUsage("+CPWD needs <oldpwd> and <newpwd>");
    }
    call({.method = "ChangePassword",
          .arguments = {instruction.parameters[1], instruction.parameters[2]},
          .effect = Effect::Writes});
    return {};
}

Lines waiting(const Instruction& instruction, const Caller& call) {
    const auto mode = instruction.required(1, "mode", queryMode);
    const auto classes = classesAt(instruction, 2);
    const Options options{{"classes", classes}};
    if (mode == queryMode) {
        return {isActive(query("cw", options, call)) ? "+CCWA: 1,1" : fmt::format("+CCWA: 0,{}", classes)};
    }
    change(mode == 1, "cw", options, call);
    return {};
}

/// <n> is 0 for "as subscribed", which is TS 24.607's temporary mode switched off; 1 and 2 are that mode's defaults.
Lines restriction(const Instruction& instruction, const Caller& call) {
    if (instruction.form == Instruction::Form::Set) {
        instruction.limit(1);
        const auto setting = instruction.number(0, "n", 2).value_or(0);
        change(setting == 1, "oir", setting == 2 ? Options{{"per-call", true}} : Options(), call);
        return {};
    }
    const auto status = query("oir", {}, call);
    if (status.value("state", "") == "not-provisioned") {
        return {"+CLIR: 0,0"};
    }
    if (isActive(status)) {
        return {"+CLIR: 1,3"};
    }
    return {status.value("per-call", false) ? "+CLIR: 2,4" : "+CLIR: 0,4"};
}

Lines dial(const Instruction& instruction, const Caller& call) {
    const auto code = instruction.text(0);
    if (!code.starts_with('*') && !code.starts_with('#')) {
        throw Failure("NotSupported", "D takes the code of a supplementary service, such as *#21#; it makes no calls");
    }
    const auto request = mmiCall(code);
    const auto statuses = call(request);
    if (code.starts_with('#')) {
        requireGroupOff(code, statuses, call);
    }
    return request.effect == Effect::Reads ? statusLines(std::vector<Json>(statuses.begin(), statuses.end())) : Lines();
}

Lines anyService(const Instruction& instruction, const Caller& call) {
    instruction.limit(4);
    const auto action = text::lower(instruction.text(0));
    if (action != "activate" && action != "deactivate" && action != "query") {
        throwUsage(R"(+XCAP: the action must be "activate", "deactivate" or "query")");
    }
    const auto name = ServiceName::require(instruction.text(1));
    if (action == "query") {
        return statusLines(std::vector<Json>(1, query(name.base, xcapOptions(instruction, name), call)));
    }
    change(action == "activate", name.base, xcapOptions(instruction, name), call);
    return {};
}

} // namespace xcapctl::at
