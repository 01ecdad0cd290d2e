#include "at/classes.hpp"

#include "service_name.hpp"

#include <algorithm>
#include <fmt/core.h>
#include <iterator>
#include <set>

namespace xcapctl::at {
namespace {

constexpr unsigned dataClass = 2; ///< every bearer service, so video too
constexpr unsigned defaultClasses = 7;

Options mediaOption(const char* media) {
    return {{"media", std::string(media)}};
}

bool hasVideoRule(std::string_view service, const Caller& call) {
    return query(service, mediaOption("video"), call).value("state", "") != "not-provisioned";
}

/// A rule that names no media takes video calls too, and so overrides a video variant that is off.
bool followsVoice(const Json& videoStatus, std::string_view service) {
    return std::ranges::count(videoStatus.value("overridden-by", Strings()), service) > 0;
}

} // namespace

Classes::Classes(const Instruction& instruction, std::size_t index)
    : command_(instruction.name), sum_(instruction.number(index, "class", 255).value_or(0)) {
    sum_ = sum_ == 0 ? defaultClasses : sum_; // some callers send 0 for "not given"
    if ((sum_ & (voice | video)) == 0) {
        throw Failure("NotSupported", fmt::format("{}: Ut has settings for voice (class 1) and video (class 16), and "
                                                  "none for data, fax or SMS",
                                                  instruction.name));
    }
}

bool Classes::takesInVideo() const {
    return (sum_ & (dataClass | video)) != 0;
}

Options Classes::narrow(bool activating, std::string_view service, const Caller& call) const {
    if ((sum_ & voice) == 0) {
        return mediaOption("video");
    }
    // Diallers send class 1 as a matter of course. It asks for a rule of its own only where video has one. Switching
    // off creates no rule, so that need not be known.
    return !takesInVideo() && (!activating || hasVideoRule(service, call)) ? mediaOption("audio") : Options();
}

std::pair<Json, Json> Classes::statuses(std::string_view service, const Caller& call) const {
    // One interrogation has the video variant too, if that has a rule. Only class 16 itself asks for more than that.
    const auto* row = ServiceName::find(service).service;
    if ((sum_ & video) == 0 && takesInVideo() && row != nullptr && !row->mmiCode.empty()) {
        const auto both = call(mmiCall(fmt::format("*#{}#", row->mmiCode)));
        return {both.value(service, Json::object()), both.value(fmt::format("{}/video", service), Json::object())};
    }
    // Without a media, a group would be mixed for what only video calls do.
    return {(sum_ & voice) != 0 ? at::query(service, row == nullptr ? mediaOption("audio") : Options(), call)
                                : Json::object(),
            takesInVideo() ? at::query(service, mediaOption("video"), call) : Json::object()};
}

Lines Classes::query(std::string_view service, const Caller& call,
                     const std::function<std::string(const Json& status)>& tail) const {
    const auto [forVoice, forVideo] = statuses(service, call);
    Lines lines;
    const auto showActive = [&](unsigned number, const Json& status) {
        lines.push_back(fmt::format("{}: 1,{}{}", command_, number, tail(status)));
    };
    if (isActive(forVoice)) {
        showActive(voice, forVoice);
    }
    if (isActive(forVideo)) {
        showActive(video, forVideo);
    } else if ((sum_ & video) != 0 && followsVoice(forVideo, service)) {
        showActive(video, !forVoice.empty() ? forVoice : at::query(service, {}, call));
    }
    if (lines.empty()) {
        lines.push_back(fmt::format("{}: 0,{}", command_, sum_));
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
    if (status.value("state", "") == "mixed") {
        throw Failure("Unconfirmed",
                      fmt::format("{} is only partly off, since the server keeps a rule on; see \"xcapctl status\"",
                                  status.value("service", "")));
    }
}

} // namespace xcapctl::at
