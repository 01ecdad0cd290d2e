#include "session.hpp"

#include "os/os.hpp"

#include <fmt/core.h>

namespace xcapctl {
namespace {

bus::Kind chosenBus(const Options& globals) {
    if (const auto session = lookUp<bool>(globals, "session")) {
        return *session ? bus::Kind::Session : bus::Kind::System;
    }
    const auto name = xcapclient::os::environment("XCAP_BUS");
    if (const auto kind = bus::kindNamed(name)) {
        return *kind;
    }
    throwUsage(fmt::format("XCAP_BUS is \"{}\"; set it to \"session\" or \"system\"", name));
}

} // namespace

Value toValue(const Failure& failure) {
    return {Value::Dictionary{{"name", textValue(failure.name())}, {"message", textValue(failure.what())}}};
}

Session::Session(Arguments arguments)
    : arguments_(std::move(arguments)),
      settings_{chosenBus(arguments_.globals), lookUp<std::string>(arguments_.globals, "line"),
                lookUp<std::uint32_t>(arguments_.globals, "timeout"), isSet(arguments_.globals, "trace")} {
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

Daemon& Session::daemon() {
    return daemon_ ? *daemon_ : daemon_.emplace(settings_);
}

void Session::show(const Value& result, const View& view) const {
    print(wantsJson() ? toJson(result) + '\n' : view(result, Style::ofStandardOutput()));
}

void Session::change(Call call, const View& view) {
    auto& options = call.options.value();
    if (lookUp<std::string>(options, "password") == "-") {
        options["password"] = readSecret("the barring password");
    }
    if (isSet(options, "dry-run")) {
        call.effect = Effect::Reads;
    }
    const auto effect = call.effect;
    const auto result = daemon().call(std::move(call));
    try {
        show(result.exists() ? result : Value{Value::Dictionary()}, view);
    } catch (const Failure& failure) {
        // After a write, a failing exit status would say that nothing has changed.
        if (effect == Effect::Reads) {
            throw;
        }
        printError(fmt::format("the change is made, but: {}", failure.what()));
    }
}

} // namespace xcapctl
