#include "daemon.hpp"

#include "inbox.hpp"
#include "marshal.hpp"
#include "progress.hpp"
#include "sdbus_compat.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <chrono>
#include <fmt/core.h>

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

std::string namesOf(const Value::Dictionary& lines) {
    std::vector<std::string> names;
    for (const auto& line : lines) {
        names.push_back(line.key);
    }
    return names.empty() ? "none" : xcapclient::text::join(names, ", ");
}

} // namespace

Daemon::Daemon(DaemonSettings settings) : settings_(std::move(settings)), connection_(connectTo(settings_.bus)) {}

Daemon::~Daemon() = default;

Value Daemon::lines() {
    const Call listing{"org.freedesktop.DBus.ObjectManager", "GetManagedObjects", {}, std::nullopt};
    const auto wait = std::min(promptSeconds, settings_.timeoutSeconds.value_or(promptSeconds) + graceSeconds);
    const auto objects = send(bus::root, listing, wait);

    Value::Dictionary lines;
    for (const auto& [path, interfaces] : objects.members()) {
        if (const auto& properties = interfaces[bus::lineInterface]; properties.exists()) {
            lines.push_back({path.substr(path.rfind('/') + 1), properties});
        }
    }
    std::ranges::sort(lines, {}, &Member::key);
    if (!settings_.line) {
        return {std::move(lines)};
    }
    const auto chosen = std::ranges::find(lines, *settings_.line, &Member::key);
    if (chosen == lines.end()) {
        throwUsage(fmt::format("there is no line \"{}\"; xcapd has: {}", *settings_.line, namesOf(lines)));
    }
    return {Value::Dictionary{*chosen}};
}

const std::string& Daemon::lineName() {
    if (!settings_.line) {
        const auto all = lines();
        if (all.members().empty()) {
            throw Failure("Failed", "xcapd has no line; add a [line NAME] section to its configuration");
        }
        if (all.members().size() > 1) {
            throwUsage(fmt::format("xcapd has several lines; choose one with --line: {}", namesOf(all.members())));
        }
        settings_.line = all.members().front().key;
    }
    return *settings_.line;
}

Value Daemon::call(Call call) {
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
        if (const auto signal = inbox.turn(progress.update()); signal && signal->sender == owner_) {
            progress.trace(signal->argument(0).text(), signal->argument(1).text());
        }
    }
    if (error) {
        throw sdbus::Error(*error);
    }
    return *reply;
}

void Daemon::watch(const std::function<void(const std::string&, const Value&)>& changed,
                   const std::function<void(bool)>& running) {
    const auto reportAll = [this, &changed] {
        const auto all = lines();
        for (const auto& [name, properties] : all.members()) {
            changed(name, properties);
        }
    };
    try {
        Inbox inbox(*connection_);
        inbox.subscribe(bus::service, "org.freedesktop.DBus.Properties", "PropertiesChanged", bus::lineInterface);
        inbox.subscribe(bus::driver, bus::driver, "NameOwnerChanged", bus::service);
        reportAll();
        while (true) {
            const auto signal = inbox.turn(-1).value_or(Inbox::Signal());
            const auto name = signal.path.substr(signal.path.rfind('/') + 1);
            if (signal.sender == bus::driver) {
                const bool started = !signal.argument(2).text().empty();
                running(started);
                if (started) {
                    reportAll();
                }
            } else if (signal.sender == owner_ && settings_.line.value_or(name) == name) {
                changed(name, signal.argument(1));
            }
        }
    } catch (const sdbus::Error& error) {
        throw Failure("NoDaemon", fmt::format("the connection to the bus is lost: {}", error.getMessage()));
    }
}

Value Daemon::send(const std::string& path, const Call& call, std::uint32_t waitSeconds) {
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
        throw failureFromBus(error.getName(), error.getMessage(), settings_.bus, call.effect);
    }
}

} // namespace xcapctl
