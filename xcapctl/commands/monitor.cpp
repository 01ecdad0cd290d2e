#include "commands/invocation.hpp"
#include "service_name.hpp"

#include <array>
#include <csignal>
#include <ctime>
#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

namespace xcapctl {
namespace {

/// Turns whole properties into one event for each thing that differs from before.
class Monitor {
public:
    explicit Monitor(Invocation& invocation)
        : invocation_(invocation), daemon_(invocation.daemon()), only_(invocation.settings().line) {}

    /// It returns only by throwing.
    [[noreturn]] void run() {
        Inbox inbox(daemon_.connection());
        inbox.subscribe(bus::service, "org.freedesktop.DBus.Properties", "PropertiesChanged", bus::lineInterface);
        inbox.subscribe(bus::service, bus::lineInterface, "Changed");
        inbox.subscribe(bus::service, objectManager, "InterfacesAdded");
        inbox.subscribe(bus::service, objectManager, "InterfacesRemoved");
        inbox.subscribe(bus::driver, bus::driver, "NameOwnerChanged", bus::service);
        reportAll();
        while (true) {
            const auto signal = inbox.next(-1).value_or(Inbox::Signal());
            if (signal.sender == bus::driver) {
                running(!signal.textAt(2).empty());
            } else if (signal.sender == daemon_.owner()) {
                report(signal);
            }
        }
    }

private:
    void reportAll() {
        // A line that is found need not be there yet.
        const bool mayCome = only_ && !bus::foundLineNumber(*only_).empty() && !daemon_.searched().empty();
        const auto all = mayCome ? daemon_.allLines() : daemon_.lines();
        for (const auto& [line, properties] : all.items()) {
            if (only_.value_or(line) == line) {
                changed(line, properties);
            }
        }
    }

    void report(const Inbox::Signal& signal) {
        const bool ofLine = signal.path != bus::root;
        const auto line = lineAt(ofLine ? signal.path : signal.textAt(0));
        if (only_.value_or(line) != line) {
            return;
        }
        if (signal.member == "Changed") {
            const auto services = signal.arguments.at(0).get<Strings>();
            emit({{"line", line}, {"changed", services}},
                 fmt::format("{}  {:17} {}", line, "changed", text::join(services, ", ")));
        } else if (const auto& values = signal.arguments.at(1); ofLine) {
            changed(line, values);
        } else if (values.is_array()) {
            present(line, "removed");
        } else if (values.contains(bus::lineInterface)) {
            present(line, "added");
            changed(line, values.at(bus::lineInterface));
        }
    }

    void changed(const std::string& line, const Json& properties) {
        for (const auto* name : {"State", "Authentication", "Operator"}) {
            if (properties.contains(name)) {
                compare(line, "property", name, properties.value(name, ""));
            }
        }
        if (properties.contains("RulesListed")) {
            rulesListed_[line] = properties.value("RulesListed", false);
        }
        if (properties.contains("Services")) {
            compareServices(line, properties.at("Services"));
        }
    }

    void present(const std::string& line, const char* word) {
        known_.erase(line);
        emit({{"line", line}, {"event", word}}, fmt::format("{}  {}", line, word));
    }

    void running(bool started) {
        known_.clear();
        const auto* word = started ? "started" : "stopped";
        emit({{"daemon", word}}, fmt::format("xcapd has {}", word));
        if (started) {
            reportAll();
        }
    }

    /// A service that is no longer listed, as after a swap of the card, is unknown. A rule that has gone
    /// was erased, unless xcapd has stopped listing rules.
    void compareServices(const std::string& line, Json services) {
        const bool listed = rulesListed_[line];
        for (const auto& [service, state] : known_[line]["service"]) {
            services.emplace(service, listed && service.starts_with(rulePrefix) ? "not-provisioned" : "unknown");
        }
        for (const auto& [service, state] : services.items()) {
            compare(line, "service", service, state.get<std::string>());
        }
    }

    void compare(const std::string& line, std::string_view kind, const std::string& name, std::string_view value) {
        auto& known = known_[line][std::string(kind)][name];
        if (known == value) {
            return;
        }
        Json event{{"line", line}, {std::string(kind), name}, {kind == "service" ? "state" : "value", value}};
        if (!known.empty()) {
            event["previous"] = known;
        }
        emit(std::move(event), fmt::format("{}  {:17} {}{}", line, kind == "service" ? name : text::lower(name), value,
                                           known.empty() ? "" : " (was " + known + ")"));
        known = value;
    }

    void emit(Json event, std::string_view words) const {
        const auto now = std::time(nullptr);
        event["time"] = now;
        invocation_.show(event, [now, words](const Json&, Style style) {
            std::tm local{};
            std::array<char, 16> clock{};
            std::strftime(clock.data(), clock.size(), "%T", localtime_r(&now, &local));
            return fmt::format("{}  {}\n", style.paint(Tone::Faint, clock.data()), printable(words));
        });
    }

    const Invocation& invocation_;
    Daemon& daemon_;
    std::optional<std::string> only_; ///< the line of --line
    using Values = std::map<std::string, std::string>;
    std::map<std::string, std::map<std::string, Values>> known_; ///< by line and kind
    std::map<std::string, bool> rulesListed_;                    ///< by line
};

void runMonitor(Invocation& invocation) {
    for (const int number : {SIGINT, SIGTERM}) {
        std::signal(number, [](int) { _exit(0); }); // every event is flushed as it is printed
    }
    try {
        Monitor(invocation).run();
    } catch (const sdbus::Error& error) {
        throw Failure("NoDaemon", fmt::format("the connection to the bus is lost: {}", error.getMessage()));
    }
}

} // namespace

const Command monitorCommand{
    .name = "monitor",
    .summary = "Show changes as they happen",
    .details = R"(Prints what xcapd knows of its lines and their services, then each change, a
line each, until it is stopped. "changed" names the services with a new state,
target, timer, list or period. With --json, each line is an object. Starts and
ends show as they come. xcapd does not poll the network, so another device's
change shows after the next call.

Example:
  xcapctl monitor
)",
    .run = runMonitor,
};

} // namespace xcapctl
