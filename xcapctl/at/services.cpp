#include "at/services.hpp"

#include "service_name.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>
#include <iterator>
#include <nlohmann/json.hpp>
#include <set>

namespace xcapctl::at {
namespace {

constexpr unsigned voiceClass = 1;
constexpr unsigned dataClass = 2;
constexpr unsigned videoClass = 16;
constexpr unsigned defaultClasses = 7;
constexpr unsigned queryMode = 2;

/// TS 27.007 knows only on and off, and "off" must mean that no call is touched. So a mixed group is active.
bool isActive(const Json& status) {
    const auto state = status.value("state", "");
    return state == "active" || state == "mixed";
}

Json query(std::string_view service, Options options, const Caller& call) {
    return call({.method = "Query", .arguments = {std::string(service)}, .options = std::move(options)});
}

/// After a deactivation: OK cannot say that a group is still partly on, so that is an error after which a change may
/// stand.
void requireOff(const Json& status) {
    if (isActive(status)) {
        throw Failure("Unconfirmed",
                      fmt::format("{} is not all off, since the server keeps a rule on; see \"xcapctl status\"",
                                  status.value("service", "")));
    }
}

void change(bool activate, std::string_view service, Options options, const Caller& call) {
    const auto status = call({.method = activate ? "Activate" : "Deactivate",
                              .arguments = {std::string(service)},
                              .options = std::move(options),
                              .effect = Effect::Writes});
    if (!activate) {
        requireOff(status);
    }
}

/// Adds +XCAP: "rule/ID","active" for each rule of no service that acts on the calls of these statuses, and is not one
/// of them. The standard answers have no place for it, and a caller that reads only those passes over the line.
Lines withOtherRules(Lines lines, const std::vector<Json>& statuses) {
    std::set<std::string> shown;
    for (const auto& status : statuses) {
        shown.insert(status.value("service", ""));
    }
    for (const auto& status : statuses) {
        for (const auto& rule : status.value("other-rules", Strings())) {
            if (shown.insert(rule).second) {
                lines.push_back(fmt::format(R"(+XCAP: {},"active")", quote(rule)));
            }
        }
    }
    return lines;
}

/// A <class>: the kinds of call that a command concerns, as a sum (TS 27.007 7.4). It goes to xcapd as it is.
unsigned classesAt(const Instruction& instruction, std::size_t index) {
    const auto sum = instruction.number(index, "class", 255).value_or(0);
    return sum == 0 ? defaultClasses : sum; // some callers send 0 for "not given"
}

/// For voice and for video; an empty object where there is none.
std::pair<Json, Json> statusesFor(std::string_view service, unsigned classes, const Caller& call) {
    const bool voiceAndData = (classes & voiceClass) != 0 && (classes & dataClass) != 0;
    if ((classes & videoClass) == 0 && !voiceAndData) {
        return {query(service, {{"classes", classes}}, call), Json::object()};
    }
    // A dialled code gets both from one reading.
    if (const auto* row = ServiceName::find(service).service; row != nullptr && !row->mmiCode.empty()) {
        const auto both = call(mmiCall(fmt::format("*#{}#", row->mmiCode)));
        return {both.value(service, Json::object()), both.value(fmt::format("{}/video", service), Json::object())};
    }
    return {query(service, {{"classes", voiceClass}}, call), query(service, {{"classes", videoClass}}, call)};
}

/// The answer to an interrogation: a line for each active class, which `tail` ends, and one for each other rule.
Lines interrogate(const Instruction& instruction, std::string_view service, unsigned classes, const Caller& call,
                  const std::function<std::string(const Json& status)>& tail) {
    const auto [forVoice, forVideo] = statusesFor(service, classes, call);
    Lines lines;
    const auto showActive = [&](unsigned number, const Json& status) {
        lines.push_back(fmt::format("{}: 1,{}{}", instruction.name, number, tail(status)));
    };
    if ((classes & voiceClass) != 0 && isActive(forVoice)) {
        showActive(voiceClass, forVoice);
    }
    if (isActive(forVideo)) {
        showActive(videoClass, forVideo);
    } else if ((classes & forVoice.value("active-classes", 0U) & videoClass) != 0) {
        showActive(videoClass, forVoice);
    }
    if (lines.empty()) {
        lines.push_back(fmt::format("{}: 0,{}", instruction.name, classes));
    }
    return withOtherRules(std::move(lines), {forVoice, forVideo});
}

enum class Mode { Disable, Enable, Query, Register, Erase };

/// Where a command has its parameters, after <reason> and <mode>.
struct Layout {
    bool takesUris;
    std::size_t number;
    std::size_t type;
    std::size_t classes;
    std::size_t subaddress;
    std::size_t time; ///< the last
};

constexpr Layout ccfc{.takesUris = false, .number = 2, .type = 3, .classes = 4, .subaddress = 5, .time = 7};
constexpr Layout ccfcu{.takesUris = true, .number = 4, .type = 3, .classes = 5, .subaddress = 7, .time = 9};
constexpr std::size_t numberTypeIndex = 2;
constexpr std::size_t rulesetIndex = 6;

std::string_view serviceFor(const Instruction& instruction) {
    constexpr std::array<std::string_view, 8> byReason{
        "cfu", "cfb", "cfnr", "cfnrc", "all-forwarding", "conditional-forwarding", "", "cfnl"};
    const auto service = byReason.at(instruction.required(0, "reason", byReason.size() - 1));
    if (service.empty()) {
        throw Failure("NotSupported", instruction.name + ": deflection happens in a call, and has no setting on Ut");
    }
    return service;
}

/// The type of number is in bits 5 to 7 of TS 24.008's octet. +CCFCU has it bare, but gets the octet too.
bool isInternational(unsigned type) {
    return (type < 128 ? type : (type >> 4U) & 7U) == 1;
}

std::string targetOf(const Instruction& instruction, const Layout& layout) {
    if (!instruction.text(layout.subaddress).empty() || (layout.takesUris && !instruction.text(rulesetIndex).empty())) {
        throw Failure("NotSupported",
                      instruction.name + ": a <subaddr> or a <ruleset> cannot be carried; leave it out");
    }
    std::string target(instruction.text(layout.number));
    if (layout.takesUris && instruction.number(numberTypeIndex, "numbertype", 2) == 0U && !target.empty()) {
        throwUsage(instruction.name + ": with a <number>, <numbertype> must be 1 (URI) or 2 (telephone number)");
    }
    const bool lacksPlus = !target.empty() && target.find_first_of("+:") == std::string::npos;
    const auto type = instruction.number(layout.type, layout.takesUris ? "ton" : "type", 255).value_or(0);
    return lacksPlus && isInternational(type) ? '+' + target : target;
}

Options activationOptions(const Instruction& instruction, const Layout& layout, std::string_view service, Mode mode) {
    Options options;
    if (auto target = targetOf(instruction, layout); !target.empty()) {
        options["target"] = std::move(target);
    }
    // Callers fill <time> in whatever the reason, or put 0 for none. Ut allows more than TS 27.007's 30 seconds.
    const auto time = instruction.number(layout.time, "time", 180).value_or(0);
    if (time != 0 && (service == "cfnr" || service.ends_with("-forwarding"))) {
        options["timer"] = time;
    }
    if (mode == Mode::Register && options.empty()) {
        throwUsage(instruction.name + ": registration needs a <number>; <mode> 1 uses the one that the network holds");
    }
    return options;
}

/// What follows <status> and <class>.
std::string destinationOf(const Json& status, const Layout& layout) {
    const auto number = status.value("number", "");
    const auto shown = quote(number.empty() ? status.value("target", "") : number);
    // A mixed group's target may be only where its inactive members would forward to.
    if (!status.contains("target") || status.value("state", "") == "mixed") {
        return {};
    }
    const auto tail = status.contains("timer") ? fmt::format(",,,{}", status.value("timer", 0U)) : "";
    if (layout.takesUris) {
        return fmt::format(",{},{},{}{}", number.empty() ? 1 : 2, number.starts_with('+') ? 1 : 0, shown, tail);
    }
    return fmt::format(",{},{}{}", shown, number.starts_with('+') ? 145 : 129, tail);
}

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
    return withOtherRules(std::move(lines), statuses);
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
        options["identities"] = Strings(identities.begin(), identities.end());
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

Lines forwarding(const Instruction& instruction, const Caller& call) {
    const auto& layout = instruction.name == "+CCFCU" ? ccfcu : ccfc;
    instruction.limit(layout.time + 1);
    const auto service = serviceFor(instruction);
    const auto mode = static_cast<Mode>(instruction.required(1, "mode", 4));
    const auto classes = classesAt(instruction, layout.classes);

    if (mode == Mode::Query) {
        return interrogate(instruction, service, classes, call,
                           [&layout](const Json& status) { return destinationOf(status, layout); });
    }
    // Callers also fill the number in when they switch off, where it means nothing.
    const bool activate = mode == Mode::Enable || mode == Mode::Register;
    auto options = activate ? activationOptions(instruction, layout, service, mode) : Options();
    if (mode == Mode::Erase) {
        options["erase"] = true;
    }
    // Only +CCFCU has a <reason> for "not logged in". For +CCFC, "not reachable" stands for both (IR.92 2.3.8).
    if (service == "cfnrc" && !layout.takesUris) {
        options["with-cfnl"] = true;
    }
    options["classes"] = classes;
    change(activate, service, std::move(options), call);
    return {};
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
