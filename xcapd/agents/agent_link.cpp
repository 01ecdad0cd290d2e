#include "agents/agent_link.hpp"

#include <algorithm>
#include <array>
#include <condition_variable>
#include <fmt/format.h>

namespace xcapd {
namespace {

/// Where the bus thread leaves the outcome for the worker.
struct AgentAnswer {
    std::mutex mutex;
    std::condition_variable_any given;
    bool ready = false;
    std::string errorName;
    std::string errorMessage;
};

/// What to say of an error that comes from the bus or a binding, rather than from the agent's own code.
std::optional<std::string_view> busFault(std::string_view errorName) {
    constexpr std::string_view prefix = "org.freedesktop.DBus.Error.";
    constexpr std::array<std::pair<std::string_view, std::string_view>, 12> faults{{
        {"ServiceUnknown", "it is not on the bus; start it, or check its name"},
        {"NameHasNoOwner", "it is not on the bus; start it, or check its name"},
        {"Spawn.", "the bus could not start it; see the bus's log"},
        {"NoReply", "it ended, or did not answer in time; see its log"},
        {"Time", "it did not answer in time; see its log"},
        {"Disconnected", "the bus has gone"},
        {"LimitsExceeded", "it has left too many calls unanswered; restart it"},
        {"AccessDenied", "xcapd may not call it; check the bus policy"},
        {"UnknownObject", "it does not serve this line's object path"},
        {"UnknownInterface", "it does not have this interface at the line's object path"},
        {"UnknownMethod", "it does not have this method at the line's object path"},
        {"InvalidSignature", "its reply does not fit the interface"},
    }};
    if (errorName.starts_with("org.freedesktop.systemd1.")) {
        return "systemd could not start it";
    }
    if (!errorName.starts_with(prefix)) {
        return std::nullopt;
    }
    errorName.remove_prefix(prefix.size());
    const auto* fault =
        std::ranges::find_if(faults, [errorName](const auto& row) { return errorName.starts_with(row.first); });
    return fault == faults.end() ? std::nullopt : std::optional(fault->second);
}

[[noreturn]] void throwRefusal(const char* method, const std::string& name, const std::string& message) {
    using enum xcapclient::AgentFailure::Kind;
    constexpr std::array<std::pair<std::string_view, xcapclient::AgentFailure::Kind>, 7> kinds{{
        {"org.xcapd.Xcap1.Error.NoChannel", NoChannel},
        {"org.xcapd.Xcap1.Error.NoCard", NoCard},
        {"org.xcapd.Xcap1.Error.Locked", Locked},
        {"org.xcapd.Modem1.Error.UseCommands", UseCommands},
        {"org.xcapd.Modem1.Error.Refused", Refused},
        {"org.xcapd.Modem1.Error.Unavailable", Unavailable},
        {"org.xcapd.Modem1.Error.NeedsPause", NeedsPause},
    }};
    // Our own names add nothing to a message that was written for the user.
    const auto text = name.starts_with("org.xcapd.") && !message.empty()
                          ? message
                          : fmt::format("{} failed: {} ({})", method, message, name);
    for (const auto& [known, kind] : kinds) {
        if (known == name) {
            throw xcapclient::AgentFailure(kind, text);
        }
    }
    if (name == "org.xcapd.Xcap1.Error.NoApplication") {
        throw NoApplication(text);
    }
    throw AgentRefusal(text);
}

} // namespace

AwaitAnswer startOnBusThread(EventLoop& loop, const char* method, std::function<void(const Peer::Done&)> start) {
    const auto answer = std::make_shared<AgentAnswer>();
    const auto done = [answer](const sdbus::Error* error) {
        const std::lock_guard lock(answer->mutex);
        answer->ready = true;
        if (error != nullptr) {
            answer->errorName = error->getName();
            answer->errorMessage = error->getMessage();
        }
        answer->given.notify_one();
    };
    loop.post([start = std::move(start), done] { start(done); });
    return [answer, method](const xcapclient::Wait& wait) {
        std::unique_lock lock(answer->mutex);
        if (!answer->given.wait_for(lock, wait.stop, wait.timeout, [&answer] { return answer->ready; })) {
            throw std::runtime_error(fmt::format("{} failed: it did not answer in time; see its log", method));
        }
        if (const auto fault = busFault(answer->errorName)) {
            throw std::runtime_error(fmt::format("{} failed: {} ({})", method, *fault, answer->errorMessage));
        }
        if (!answer->errorName.empty()) {
            throwRefusal(method, answer->errorName, answer->errorMessage);
        }
    };
}

AwaitAnswer AgentLink::start(const char* method, std::chrono::milliseconds timeout, Peer::Writer write,
                             Peer::Reader read) {
    return startOnBusThread(loop_, method,
                            [this, method, timeout, write = std::move(write), read = std::move(read)](
                                const Peer::Done& done) { peer_.call(method, timeout, write, read, done); });
}

} // namespace xcapd
