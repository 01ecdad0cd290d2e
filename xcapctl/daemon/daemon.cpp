#include "daemon/daemon.hpp"

#include "output/progress.hpp"

#include <algorithm>
#include <chrono>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

/// The daemon's own verdict says more than our timeout can, so we wait past its deadline.
constexpr std::uint32_t graceSeconds = 10;
/// D-Bus's usual timeout, for what the daemon answers at once. It leaves the bus time to start it.
constexpr std::uint32_t promptSeconds = 25;

std::unique_ptr<sdbus::IConnection> connectTo(bus::Kind bus) {
    try {
        return bus::connect(bus);
    } catch (const sdbus::Error& error) {
        throw Failure("NoDaemon",
                      bus == bus::Kind::Session
                          ? fmt::format("cannot connect to the session bus: {}; check DBUS_SESSION_BUS_ADDRESS",
                                        error.getMessage())
                          : fmt::format("cannot connect to the system bus: {}; check that D-Bus is running, or use "
                                        "--session for an xcapd on the session bus",
                                        error.getMessage()));
    }
}

std::string namesOf(const Json& lines) {
    return text::join(keysOf(lines), ", ");
}

} // namespace

Strings keysOf(const Json& object) {
    Strings keys;
    for (const auto& member : object.items()) {
        keys.push_back(member.key());
    }
    return keys;
}

Daemon::Daemon(DaemonSettings settings)
    : settings_(std::move(settings)), line_(settings_.line), connection_(connectTo(settings_.bus)) {}

Json Daemon::allLines() {
    const Call listing{objectManager, "GetManagedObjects", {}, std::nullopt};
    const auto wait = std::min(promptSeconds, settings_.timeoutSeconds.value_or(promptSeconds) + graceSeconds);
    const auto objects = send(bus::root, listing, wait);

    auto lines = Json::object();
    for (const auto& [path, interfaces] : objects.items()) {
        if (interfaces.contains(bus::lineInterface)) {
            lines[lineAt(path)] = interfaces.at(bus::lineInterface);
        }
    }
    return lines;
}

Json Daemon::lines() {
    if (!settings_.line) {
        return allLines();
    }
    const auto properties = requireLine();
    return {{*line_, properties}};
}

std::string Daemon::searched() {
    const Call get{"org.freedesktop.DBus.Properties", "Get", {bus::daemonInterface, "Searched"}, std::nullopt};
    return send(bus::root, get, promptSeconds).get<std::string>();
}

Json Daemon::requireAnyLine() {
    auto all = allLines();
    if (all.empty()) {
        throw Failure("SimError", fmt::format("no modem was found: {}", searched()));
    }
    return all;
}

/// Returns the properties of the line in use.
Json Daemon::requireLine() {
    const auto all = requireAnyLine();
    if (all.contains(*line_)) {
        return all.at(*line_);
    }
    if (!settings_.line) {
        throw Failure("SimError", fmt::format("the line {} has just gone; xcapd has: {}", *line_, namesOf(all)));
    }
    throwUsage(fmt::format("there is no line \"{}\"; xcapd has: {}", *line_, namesOf(all)));
}

/// Before each call, since lines come and go under `xcapctl at`. The last choice stands while it has a card.
void Daemon::chooseLine() {
    const auto all = requireAnyLine();
    auto candidates = Json::object();
    for (const auto& [name, properties] : all.items()) {
        if (all.size() == 1 || !properties.value("SlotEmpty", false)) {
            candidates[name] = properties;
        }
    }
    if (line_ && candidates.contains(*line_)) {
        return;
    }
    if (candidates.empty()) {
        throw Failure("SimError", fmt::format("there is no card in any slot ({}); put one in", namesOf(all)));
    }
    if (candidates.size() > 1) {
        throwUsage(fmt::format("xcapd has several lines; choose one with --line: {}", namesOf(candidates)));
    }
    line_ = candidates.begin().key();
}

Json Daemon::call(Call call) {
    if (call.options && settings_.timeoutSeconds) {
        call.options->emplace("timeout", *settings_.timeoutSeconds);
    }
    if (call.options && settings_.pauseData) {
        call.options->emplace("pause-data", true);
    }
    if (call.options && settings_.trace) {
        call.options->emplace("trace", true);
        std::fputs("This trace holds identities and numbers. For one that is safe to post, run: xcapctl report FILE\n",
                   stderr);
        if (settings_.line) {
            requireLine(); // to learn whose signals count, as finding the line's name otherwise does
        }
    }
    if (!settings_.line) {
        chooseLine();
    }
    return send(bus::linePrefix + *line_, call,
                settings_.timeoutSeconds.value_or(bus::longestTimeoutSeconds) + graceSeconds);
}

std::string Daemon::howToCheck(const Call& change) const {
    const std::string_view method = change.method;
    // TS 22.030 6.5.4 has the code that registers a password.
    if (method == "ChangePassword" || (method == "Mmi" && (change.arguments.at(0).starts_with("**03*") ||
                                                           change.arguments.at(0).starts_with("*03*")))) {
        return "a password cannot be read back, so either the old or the new one is valid";
    }
    return fmt::format("see what stands with \"xcapctl {}{}{}\"",
                       method == "Put" || method == "Delete" ? "xcap get" : "status",
                       settings_.bus == bus::Kind::Session ? " --session" : "", line_ ? " --line " + *line_ : "");
}

sdbus::MethodReply Daemon::awaitReply(sdbus::IProxy& proxy, const sdbus::MethodCall& message, std::uint32_t waitSeconds,
                                      bool traced) {
    Inbox inbox(*connection_);
    if (traced) {
        inbox.subscribe(bus::service, bus::diagnosticsInterface, "Trace");
    }
    std::optional<sdbus::MethodReply> reply;
    std::optional<sdbus::Error> error;
    const auto keep = [&reply, &error](sdbus::MethodReply& answer, const sdbus::Error* failure) {
        if (failure != nullptr) {
            error.emplace(*failure);
        } else {
            reply = answer;
        }
    };
    bus::send(proxy, message, keep, std::uint64_t{waitSeconds} * 1'000'000);
    Progress progress;
    while (!reply && !error) {
        if (const auto signal = inbox.next(progress.update()); signal && signal->sender == owner_) {
            progress.trace(signal->textAt(0), signal->textAt(1));
        }
    }
    if (error) {
        throw sdbus::Error(*error);
    }
    return *reply;
}

Json Daemon::send(const std::string& path, const Call& call, std::uint32_t waitSeconds) {
    try {
        const auto proxy = sdbus::createProxy(*connection_, bus::ServiceName(bus::service), sdbus::ObjectPath(path));
        auto message = proxy->createMethodCall(bus::InterfaceName(call.interface), bus::MethodName(call.method));
        writeArguments(message, call);
        const bool traced = call.options && settings_.trace;
        auto reply = traced || Progress::isVisible() ? awaitReply(*proxy, message, waitSeconds, traced)
                                                     : proxy->callMethod(message, std::chrono::seconds(waitSeconds));
        owner_ = bus::textOf(reply.getSender());
        return readValue(reply);
    } catch (const sdbus::Error& error) {
        if (path != bus::root && error.getName().starts_with("org.freedesktop.DBus.Error.Unknown")) {
            requireLine(); // a wrong --line is not worth a round trip beforehand
        }
        throw failureFromBus(error.getName(), error.getMessage(), settings_.bus, call.effect, howToCheck(call));
    }
}

} // namespace xcapctl
