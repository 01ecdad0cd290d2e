#include "at/calls.hpp"

#include <array>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl::at {
namespace {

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

} // namespace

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

} // namespace xcapctl::at
