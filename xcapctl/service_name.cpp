#include "service_name.hpp"

#include "failure.hpp"

#include <fmt/format.h>

namespace xcapctl {

ServiceName ServiceName::find(std::string_view name) {
    auto base = text::lower(name);
    std::string media;
    if (base.ends_with("/video") || base.ends_with("/audio")) {
        media = base.substr(base.rfind('/') + 1);
        base.resize(base.rfind('/'));
    }
    if (const auto* service = simservs::findService(base)) {
        return {service, nullptr, std::string(service->name), media};
    }
    const auto* group = simservs::findGroup(base);
    return group != nullptr ? ServiceName{nullptr, group, base, media} : ServiceName();
}

ServiceName ServiceName::require(std::string_view name) {
    if (auto found = find(name); !found.base.empty()) {
        return found;
    }
    if (text::startsWithIgnoringCase(name, rulePrefix)) {
        return {nullptr, nullptr, std::string(rulePrefix).append(name.substr(rulePrefix.size())), ""};
    }
    throwUsage(fmt::format("unknown service \"{}\"; {}", name,
                           text::suggestion(name, simservs::knownNames(), "\"xcapctl services\" lists them")));
}

} // namespace xcapctl
