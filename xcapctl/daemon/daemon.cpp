#include "daemon/daemon.hpp"

#include "daemon/inbox.hpp"
#include "daemon/marshal.hpp"
#include "output/progress.hpp"
#include "sdbus_compat.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <chrono>
#include <fmt/core.h>
#include <nlohmann/json.hpp>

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
    std::vector<std::string> names;
    for (const auto& line : lines.items()) {
        names.push_back(line.key());
    }
    return names.empty() ? "none" : xcapclient::text::join(names, ", ");
}

} // namespace

Daemon::Daemon(DaemonSettings settings) : settings_(std::move(settings)), connection_(connectTo(settings_.bus)) {}

Daemon::~Daemon() = default;

Json Daemon::lines() {
    const Call listing{"org.freedesktop.DBus.ObjectManager", "GetManagedObjects", {}, std::nullopt};
    const auto wait = std::min(promptSeconds, settings_.timeoutSeconds.value_or(promptSeconds) + graceSeconds);
    const auto objects = send(bus::root, listing, wait);

    auto lines = Json::object();
    for (const auto& [path, interfaces] : objects.items()) {
        if (interfaces.contains(bus::lineInterface)) {
            lines[path.substr(path.rfind('/') + 1)] = interfaces.at(bus::lineInterface);
        }
    }
    if (!settings_.line) {
        return lines;
    }
    if (!lines.contains(*settings_.line)) {
        throwUsage(fmt::format("there is no line \"{}\"; xcapd has: {}", *settings_.line, namesOf(lines)));
    }
    return {{*settings_.line, lines.at(*settings_.line)}};
}

const std::string& Daemon::lineName() {
    if (!settings_.line) {
        const auto all = lines();
        if (all.empty()) {
            throw Failure("Failed", "xcapd has no line; add a [line NAME] section to its configuration");
        }
        if (all.size() > 1) {
            throwUsage(fmt::format("xcapd has several lines; choose one with --line: {}", namesOf(all)));
        }
        settings_.line = all.begin().key();
    }
    return *settings_.line;
}

Json Daemon::call(Call call) {
    if (call.options && settings_.timeoutSeconds) {
        call.options->emplace("timeout", *settings_.timeoutSeconds);
    }
    if (call.options && settings_.trace) {
        call.options->emplace("trace", true);
        if (settings_.line) {
            lines(); // to learn whose signals count, as finding the line's name otherwise does
        }
    }
    return send(bus::linePrefix + lineName(), call,
                settings_.timeoutSeconds.value_or(bus::longestTimeoutSeconds) + graceSeconds);
}

std::string Daemon::howToCheck(const Call& change) const {
    const std::string_view method = change.method;
    // TS 22.030 6.5.4 has the code that registers a password.
    if (method == "ChangePassword" || (method == "Mmi" && (change.arguments.at(0).starts_with("**03*") ||
                                                           change.arguments.at(0).starts_with("*03*")))) {
        return "a password cannot be read back, so either the old or the new one is valid";
    }
    return fmt::format(
        "see what stands with \"xcapctl {}{}{}\"", method == "Put" || method == "Delete" ? "xcap get" : "status",
        settings_.bus == bus::Kind::Session ? " --session" : "", settings_.line ? " --line " + *settings_.line : "");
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

void Daemon::watch(const std::function<void(const std::string&, const Json&)>& changed,
                   const std::function<void(bool)>& running) {
    const auto reportAll = [this, &changed] {
        const auto all = lines();
        for (const auto& [name, properties] : all.items()) {
            changed(name, properties);
        }
    };
    try {
        Inbox inbox(*connection_);
        inbox.subscribe(bus::service, "org.freedesktop.DBus.Properties", "PropertiesChanged", bus::lineInterface);
        inbox.subscribe(bus::driver, bus::driver, "NameOwnerChanged", bus::service);
        reportAll();
        while (true) {
            const auto signal = inbox.next(-1).value_or(Inbox::Signal());
            const auto name = signal.path.substr(signal.path.rfind('/') + 1);
            if (signal.sender == bus::driver) {
                const bool started = !signal.textAt(2).empty();
                running(started);
                if (started) {
                    reportAll();
                }
            } else if (signal.sender == owner_ && settings_.line.value_or(name) == name) {
                changed(name, signal.arguments.at(1));
            }
        }
    } catch (const sdbus::Error& error) {
        throw Failure("NoDaemon", fmt::format("the connection to the bus is lost: {}", error.getMessage()));
    }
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
            lines(); // throws if the cause is a wrong --line, which is not worth a round trip beforehand
        }
        throw failureFromBus(error.getName(), error.getMessage(), settings_.bus, call.effect, howToCheck(call));
    }
}

} // namespace xcapctl
