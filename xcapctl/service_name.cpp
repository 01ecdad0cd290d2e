#include "service_name.hpp"

#include "failure.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace xcapctl {

ServiceName ServiceName::find(std::string_view name) {
    auto base = xcapclient::text::lower(name);
    std::string media;
    if (base.ends_with("/video") || base.ends_with("/audio")) {
        media = base.substr(base.rfind('/') + 1);
        base.resize(base.rfind('/'));
    }
    for (const auto& service : simservs::services) {
        if (base == service.name || (base == service.alias && !base.empty())) {
            return {&service, nullptr, std::string(service.name), media};
        }
    }
    for (const auto& group : simservs::groups) {
        if (base == group.name) {
            return {nullptr, &group, base, media};
        }
    }
    return {};
}

ServiceName ServiceName::require(std::string_view name) {
    if (auto found = find(name); !found.base.empty()) {
        return found;
    }
    if (name.starts_with("rule/")) {
        throwUsage(fmt::format("\"{}\" is a rule that belongs to no service; \"xcapctl status\" shows it", name));
    }
    std::vector<std::string_view> names;
    for (const auto& service : simservs::services) {
        names.push_back(service.name);
        if (!service.alias.empty()) {
            names.push_back(service.alias);
        }
    }
    for (const auto& group : simservs::groups) {
        names.push_back(group.name);
    }
    throwUsage(fmt::format("unknown service \"{}\"; {}", name,
                           suggestion(xcapclient::text::lower(name), names, "\"xcapctl services\" lists them")));
}

} // namespace xcapctl
