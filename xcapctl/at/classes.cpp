#include "at/classes.hpp"

#include <algorithm>
#include <fmt/core.h>

namespace xcapctl::at {
namespace {

constexpr unsigned dataClass = 2; ///< every bearer service, so video too
constexpr unsigned defaultClasses = 7;

Options mediaOption(const char* media) {
    return {{"media", std::string(media)}};
}

bool hasVideoRule(std::string_view service, const Caller& call) {
    return query(service, mediaOption("video"), call)["state"].text() != "not-provisioned";
}

/// A rule that names no media takes video calls too, and so overrides a video variant that is off.
bool followsVoice(const Value& videoStatus, std::string_view service) {
    return std::ranges::count(videoStatus["overridden-by"].texts(), service) > 0;
}

} // namespace

Classes::Classes(const Instruction& instruction, std::size_t index)
    : sum_(instruction.number(index, "class", 255).value_or(0)) {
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

Options Classes::narrow(std::string_view service, const Caller& call) const {
    if ((sum_ & voice) == 0) {
        return mediaOption("video");
    }
    // Diallers send class 1 as a matter of course. It asks for a rule of its own only where video has one.
    return !takesInVideo() && hasVideoRule(service, call) ? mediaOption("audio") : Options();
}

std::vector<Classes::Active> Classes::query(std::string_view service, const Caller& call) const {
    std::vector<Active> active;
    if ((sum_ & voice) != 0) {
        if (auto status = at::query(service, {}, call); isActive(status)) {
            active.push_back({voice, std::move(status)});
        }
    }
    if (takesInVideo()) {
        if (auto status = at::query(service, mediaOption("video"), call); isActive(status)) {
            active.push_back({video, std::move(status)});
        } else if ((sum_ & video) != 0 && followsVoice(status, service)) {
            active.push_back({video, at::query(service, {}, call)});
        }
    }
    return active;
}

bool isActive(const Value& status) {
    const auto state = status["state"].text();
    return state == "active" ||
           (state == "mixed" && status["service"].text().find("barring") != std::string_view::npos);
}

Value query(std::string_view service, Options options, const Caller& call) {
    return call({.method = "Query", .arguments = {std::string(service)}, .options = std::move(options)});
}

void change(bool activate, std::string_view service, Options options, const Caller& call) {
    call({.method = activate ? "Activate" : "Deactivate",
          .arguments = {std::string(service)},
          .options = std::move(options),
          .effect = Effect::Writes});
}

} // namespace xcapctl::at
