#include "at/calls.hpp"

#include "service_name.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <iterator>
#include <set>

namespace xcapctl::at {
namespace {

constexpr unsigned voiceClass = 1;
constexpr unsigned dataClass = 2;
constexpr unsigned videoClass = 16;
constexpr unsigned defaultClasses = 7;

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

} // namespace

unsigned classesAt(const Instruction& instruction, std::size_t index) {
    const auto sum = instruction.number(index, "class", 255).value_or(0);
    return sum == 0 ? defaultClasses : sum; // some callers send 0 for "not given"
}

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
    std::ranges::move(otherRuleLines({forVoice, forVideo}), std::back_inserter(lines));
    return lines;
}

bool isActive(const Json& status) {
    const auto state = status.value("state", "");
    return state == "active" || state == "mixed";
}

Lines otherRuleLines(const std::vector<Json>& statuses) {
    std::set<std::string> shown;
    for (const auto& status : statuses) {
        shown.insert(status.value("service", ""));
    }
    Lines lines;
    for (const auto& status : statuses) {
        for (const auto& rule : status.value("other-rules", Strings())) {
            if (shown.insert(rule).second) {
                lines.push_back(fmt::format(R"(+XCAP: {},"active")", quote(rule)));
            }
        }
    }
    return lines;
}

Json query(std::string_view service, Options options, const Caller& call) {
    return call({.method = "Query", .arguments = {std::string(service)}, .options = std::move(options)});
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

void requireOff(const Json& status) {
    if (isActive(status)) {
        throw Failure("Unconfirmed",
                      fmt::format("{} is not all off, since the server keeps a rule on; see \"xcapctl status\"",
                                  status.value("service", "")));
    }
}

} // namespace xcapctl::at
