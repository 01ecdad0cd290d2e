#include "classes.hpp"

#include "services/table.hpp"

#include <algorithm>

namespace plugin {
namespace {

constexpr int dataClass = 2; ///< every bearer service, so video too

bool hasVideoRule(const Statuses& statuses, std::string_view service) {
    if (const auto* group = xcapclient::simservs::findGroup(service)) {
        return std::ranges::any_of(group->members(),
                                   [&statuses](const auto& member) { return hasVideoRule(statuses, member.name); });
    }
    return statuses.contains(std::string(service) + "/video");
}

} // namespace

std::optional<Failure> Classes::obstacle() const {
    if (has(voice | video)) {
        return std::nullopt;
    }
    return Failure{"NotSupported", "Ut has settings for voice and video calls, and none for data, fax or SMS"};
}

bool Classes::isVoiceAlone() const {
    return has(voice) && !has(dataClass | video);
}

Call Classes::narrow(Call call, const Statuses& statuses) const {
    // Every property is for voice alone. That asks for a rule of its own only where video has one.
    if (!has(voice)) {
        call.options["media"] = std::string("video");
    } else if (isVoiceAlone() && (call.method != "Activate" || hasVideoRule(statuses, call.arguments.front()))) {
        call.options["media"] = std::string("audio");
    }
    return call;
}

void Classes::change(Session& session, const Call& call, Done done) const {
    if (const auto failure = obstacle()) {
        session.refuse(*failure, done);
    } else if (isVoiceAlone() && call.method == "Activate") {
        session.planChange([*this, call](const Statuses& now) { return std::vector{narrow(call, now)}; }, done);
    } else {
        session.change({narrow(call, {})}, done);
    }
}

std::map<int, Status> Classes::activeIn(const Statuses& statuses, const std::string& service) {
    std::map<int, Status> active;
    const auto plain = statuses.find(service);
    const auto variant = statuses.find(service + "/video");
    if (plain != statuses.end() && plain->second.active()) {
        active[voice] = plain->second;
        // A rule that names no media takes video calls too.
        if (variant == statuses.end() || std::ranges::count(variant->second.overriddenBy, service) > 0) {
            active[video] = plain->second;
        }
    }
    if (variant != statuses.end() && variant->second.active()) {
        active[video] = variant->second;
    }
    return active;
}

} // namespace plugin
