#include "session.hpp"

#include "text/text.hpp"

#include <cstdlib>
#include <fmt/core.h>

namespace xcapctl {
namespace {

Bus chosenBus(const Options& globals) {
    if (const auto session = lookUp<bool>(globals, "session")) {
        return *session ? Bus::Session : Bus::System;
    }
    const char* variable = std::getenv("XCAP_BUS");
    const std::string_view name = variable != nullptr ? variable : "";
    // A misspelling must not send a change that was meant for a test daemon to the real one.
    if (!name.empty() && name != "system" && name != "session") {
        throwUsage(fmt::format("XCAP_BUS is \"{}\"; set it to \"session\" or \"system\"", name));
    }
    return name == "session" ? Bus::Session : Bus::System;
}

bool isLineName(std::string_view name) {
    constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789_";
    return !name.empty() && xcapclient::text::lower(name).find_first_not_of(allowed) == std::string::npos;
}

} // namespace

Value toValue(const Failure& failure) {
    return {Value::Dictionary{{"name", textValue(failure.name())}, {"message", textValue(failure.what())}}};
}

Session::Session(Arguments arguments)
    : arguments_(std::move(arguments)),
      settings_{chosenBus(arguments_.globals), lookUp<std::string>(arguments_.globals, "line"),
                lookUp<std::uint32_t>(arguments_.globals, "timeout"), isSet(arguments_.globals, "trace")} {
    if (settings_.line && !isLineName(*settings_.line)) {
        throwUsage(
            fmt::format("there is no line \"{}\": a name has only letters, digits and '_'; see \"xcapctl lines\"",
                        *settings_.line));
    }
    if (const auto seconds = settings_.timeoutSeconds; seconds && (*seconds == 0 || *seconds > maximumTimeoutSeconds)) {
        throwUsage(fmt::format("--timeout takes 1 to {} seconds, not {}", maximumTimeoutSeconds, *seconds));
    }
}

Daemon& Session::daemon() {
    return daemon_ ? *daemon_ : daemon_.emplace(settings_);
}

} // namespace xcapctl
