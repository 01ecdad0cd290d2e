#include "commands/invocation.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

bus::Kind chosenBus(const Options& globals) {
    if (const auto session = lookUp<bool>(globals, "session")) {
        return *session ? bus::Kind::Session : bus::Kind::System;
    }
    const auto name = os::environment("XCAP_BUS");
    if (const auto kind = bus::kindNamed(name)) {
        return *kind;
    }
    throwUsage(fmt::format("XCAP_BUS is \"{}\"; set it to \"session\" or \"system\"", name));
}

} // namespace

Invocation::Invocation(Arguments arguments)
    : arguments_(std::move(arguments)),
      settings_{chosenBus(arguments_.globals), lookUp<std::string>(arguments_.globals, "line"),
                lookUp<std::uint32_t>(arguments_.globals, "timeout"), isSet(arguments_.globals, "trace"),
                isSet(arguments_.globals, "pause-data")} {
    if (settings_.line && !bus::isLineName(*settings_.line)) {
        throwUsage(
            fmt::format("there is no line \"{}\": a name has only letters, digits and '_'; see \"xcapctl lines\"",
                        *settings_.line));
    }
    if (const auto seconds = settings_.timeoutSeconds;
        seconds && (*seconds == 0 || *seconds > bus::longestTimeoutSeconds)) {
        throwUsage(fmt::format("--timeout takes 1 to {} seconds, not {}", bus::longestTimeoutSeconds, *seconds));
    }
}

std::string Invocation::source(std::size_t index) const {
    auto path = index < operands().size() ? operands()[index] : "-";
    if (path == "-" && lookUp<std::string>(flags(), "password") == "-") {
        throwUsage("standard input cannot hold both the password and the settings; give those in a file");
    }
    return path;
}

Daemon& Invocation::daemon() {
    return daemon_ ? *daemon_ : daemon_.emplace(settings_);
}

void Invocation::show(const Json& result, const View& view) const {
    print(wantsJson() ? jsonText(result) + '\n' : view(result, Style::ofStandardOutput()));
}

std::optional<InterruptionNotice> Invocation::noticeFor(const Call& call) {
    if (call.effect == Effect::Reads) {
        return std::nullopt;
    }
    const Failure failure("Unconfirmed", "interrupted, but the change may stand; " + daemon().howToCheck(call));
    return std::optional<InterruptionNotice>(std::in_place, failure, wantsJson());
}

Json Invocation::change(Call call, const View& view) {
    auto& options = call.options.value();
    if (lookUp<std::string>(options, "password") == "-") {
        options["password"] = readSecret("the barring password");
    }
    if (isSet(options, "dry-run")) {
        call.effect = Effect::Reads;
    }
    const auto effect = call.effect;
    const auto notice = noticeFor(call);
    auto result = daemon().call(std::move(call));
    try {
        show(result.is_null() ? Json::object() : result, view);
    } catch (const Failure& failure) {
        // After a write, a failing exit status would say that nothing has changed.
        if (effect == Effect::Reads) {
            throw;
        }
        printError(fmt::format("the change is made, but: {}", failure.what()));
    }
    return result;
}

} // namespace xcapctl
