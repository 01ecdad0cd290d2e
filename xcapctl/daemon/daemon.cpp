#include "daemon/daemon.hpp"

#include "daemon/inbox.hpp"
#include "daemon/marshal.hpp"
#include "output/progress.hpp"
#include "sdbus_compat.hpp"

#include <algorithm>
#include <chrono>
#include <fmt/format.h>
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
    Strings names;
    for (const auto& line : lines.items()) {
        names.push_back(line.key());
    }
    return names.empty() ? "none" : text::join(names, ", ");
}

constexpr const char* objectManager = "org.freedesktop.DBus.ObjectManager";

std::string lineAt(const std::string& path) {
    return path.substr(path.rfind('/') + 1);
}

/// Passes on a signal of xcapd's, unless it is about another line than `only`.
void report(const Inbox::Signal& signal, const std::optional<std::string>& only, const Daemon::Watcher& watcher) {
    const bool ofLine = signal.path != bus::root;
    const auto name = lineAt(ofLine ? signal.path : signal.textAt(0));
    if (only.value_or(name) != name) {
        return;
    }
    if (signal.member == "Changed") {
        watcher.servicesChanged(name, signal.arguments.at(0).get<Strings>());
        return;
    }
    const auto& values = signal.arguments.at(1);
    if (ofLine) {
        watcher.changed(name, values);
    } else if (values.is_array()) {
        watcher.present(name, false);
    } else if (values.contains(bus::lineInterface)) {
        watcher.present(name, true);
        watcher.changed(name, values.at(bus::lineInterface));
    }
}

} // namespace

Daemon::Daemon(DaemonSettings settings)
    : settings_(std::move(settings)), line_(settings_.line), connection_(connectTo(settings_.bus)) {}

Daemon::~Daemon() = default;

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
    auto all = allLines();
    if (!settings_.line) {
        return all;
    }
    requireLine(all, *settings_.line);
    return {{*settings_.line, all.at(*settings_.line)}};
}

std::string Daemon::searched() {
    const Call get{"org.freedesktop.DBus.Properties", "Get", {bus::daemonInterface, "Searched"}, std::nullopt};
    return send(bus::root, get, promptSeconds).get<std::string>();
}

void Daemon::throwNoModem() {
    throw Failure("SimError", fmt::format("no modem was found: {}", searched()));
}

void Daemon::requireLine(const Json& all, const std::string& name) {
    if (all.empty()) {
        throwNoModem();
    }
    if (all.contains(name)) {
        return;
    }
    if (!settings_.line) {
        throw Failure("SimError", fmt::format("the line {} has just gone; xcapd has: {}", name, namesOf(all)));
    }
    throwUsage(fmt::format("there is no line \"{}\"; xcapd has: {}", name, namesOf(all)));
}

/// Before each call, since lines come and go under `xcapctl at`. The last choice stands while it has a card.
void Daemon::chooseLine() {
    const auto all = allLines();
    if (all.empty()) {
        throwNoModem();
    }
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
            lines(); // to learn whose signals count, as finding the line's name otherwise does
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

void Daemon::watch(const Watcher& watcher) {
    const auto reportAll = [this, &watcher] {
        // A line that is found need not be there yet.
        const bool mayCome = settings_.line && !bus::foundLineNumber(*settings_.line).empty() && !searched().empty();
        const auto all = mayCome ? allLines() : lines();
        for (const auto& [name, properties] : all.items()) {
            if (settings_.line.value_or(name) == name) {
                watcher.changed(name, properties);
            }
        }
    };
    try {
        Inbox inbox(*connection_);
        inbox.subscribe(bus::service, "org.freedesktop.DBus.Properties", "PropertiesChanged", bus::lineInterface);
        inbox.subscribe(bus::service, bus::lineInterface, "Changed");
        inbox.subscribe(bus::service, objectManager, "InterfacesAdded");
        inbox.subscribe(bus::service, objectManager, "InterfacesRemoved");
        inbox.subscribe(bus::driver, bus::driver, "NameOwnerChanged", bus::service);
        reportAll();
        while (true) {
            const auto signal = inbox.next(-1).value_or(Inbox::Signal());
            if (signal.sender == bus::driver) {
                const bool started = !signal.textAt(2).empty();
                watcher.running(started);
                if (started) {
                    reportAll();
                }
            } else if (signal.sender == owner_) {
                report(signal, settings_.line, watcher);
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
            requireLine(allLines(), *line_); // a wrong --line is not worth a round trip beforehand
        }
        throw failureFromBus(error.getName(), error.getMessage(), settings_.bus, call.effect, howToCheck(call));
    }
}

} // namespace xcapctl
