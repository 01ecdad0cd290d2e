#include "commands/invocation.hpp"

#include "input/password_prompt.hpp"

#include <array>
#include <atomic>
#include <csignal>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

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

/// While one exists, SIGINT, SIGTERM and SIGHUP first report a failure, and then do what they would have done without
/// it. So a shell still sees a program that the signal has ended. A signal that is ignored, as under nohup, stays so.
class InterruptionNotice {
public:
    /// It goes to standard error even with `asJson`, since Ctrl-C also ends the program that reads the JSON.
    InterruptionNotice(const Failure& failure, bool asJson)
        // On a terminal, "^C" or the hint that we are waiting has begun the line.
        : forStandardError_((isatty(STDERR_FILENO) == 1 ? "\n" : "") + errorText(failure.what())),
          forStandardOutput_(asJson ? jsonText(errorObject(failure)) + '\n' : "") {
        for (std::size_t i = 0; i < signals.size(); ++i) {
            sigaction(signals[i], nullptr, &previous_[i]);
        }
        current = this;
        struct sigaction action {};
        action.sa_handler = reportAndRaise;
        action.sa_flags = SA_NODEFER; // a second signal ends us even if the output is blocked
        for (std::size_t i = 0; i < signals.size(); ++i) {
            if (previous_[i].sa_handler != SIG_IGN) {
                sigaction(signals[i], &action, nullptr);
            }
        }
    }

    ~InterruptionNotice() { restoreHandlers(); }
    InterruptionNotice(const InterruptionNotice&) = delete;
    InterruptionNotice& operator=(const InterruptionNotice&) = delete;

private:
    void restoreHandlers() const {
        for (std::size_t i = 0; i < signals.size(); ++i) {
            sigaction(signals[i], &previous_[i], nullptr);
        }
    }

    static void reportAndRaise(int number) {
        const auto& notice = *current.load();
        notice.restoreHandlers();
        std::signal(SIGPIPE, SIG_IGN);
        static_cast<void>(os::writeAll(STDERR_FILENO, notice.forStandardError_));
        static_cast<void>(os::writeAll(STDOUT_FILENO, notice.forStandardOutput_));
        std::raise(number);
    }

    static constexpr std::array<int, 3> signals{SIGINT, SIGTERM, SIGHUP};
    static inline std::atomic<const InterruptionNotice*> current;
    // Made beforehand, since a signal handler may not allocate.
    std::string forStandardError_;
    std::string forStandardOutput_;
    std::array<struct sigaction, signals.size()> previous_{};
};

/// To be kept while `call` is out.
std::optional<InterruptionNotice> noticeFor(const Call& call, Invocation& invocation) {
    if (call.effect == Effect::Reads) {
        return std::nullopt;
    }
    const Failure failure("Unconfirmed",
                          "interrupted, but the change may stand; " + invocation.daemon().howToCheck(call));
    return std::optional<InterruptionNotice>(std::in_place, failure, invocation.wantsJson());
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
    auto path = operand(index, "-");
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

Json Invocation::call(Call call) {
    const auto notice = noticeFor(call, *this);
    return daemon().call(std::move(call));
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
    const auto notice = noticeFor(call, *this);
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
