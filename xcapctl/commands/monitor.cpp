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
    explicit Monitor(const Invocation& invocation) : invocation_(invocation) {}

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

    void servicesChanged(const std::string& line, const Strings& services) const {
        emit({{"line", line}, {"changed", services}},
             fmt::format("{}  {:17} {}", line, "changed", text::join(services, ", ")));
    }

    void present(const std::string& line, bool added) {
        known_.erase(line);
        const auto* word = added ? "added" : "removed";
        emit({{"line", line}, {"event", word}}, fmt::format("{}  {}", line, word));
    }

    void running(bool started) {
        known_.clear();
        const auto* word = started ? "started" : "stopped";
        emit({{"daemon", word}}, fmt::format("xcapd has {}", word));
    }

private:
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
            return fmt::format("{}  {}\n", style.paint(Tone::Faint, clock.data()), text::printable(words));
        });
    }

    const Invocation& invocation_;
    using Values = std::map<std::string, std::string>;
    std::map<std::string, std::map<std::string, Values>> known_; ///< by line and kind
    std::map<std::string, bool> rulesListed_;                    ///< by line
};

void runMonitor(Invocation& invocation) {
    for (const int number : {SIGINT, SIGTERM}) {
        std::signal(number, [](int) { _exit(0); }); // every event is flushed as it is printed
    }
    Monitor monitor(invocation);
    invocation.daemon().watch({
        .changed = [&monitor](const std::string& line, const Json& values) { monitor.changed(line, values); },
        .servicesChanged = [&monitor](const std::string& line,
                                      const auto& names) { monitor.servicesChanged(line, names); },
        .present = [&monitor](const std::string& line, bool added) { monitor.present(line, added); },
        .running = [&monitor](bool started) { monitor.running(started); },
    });
}

} // namespace

Command monitorCommand() {
    return {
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
}

} // namespace xcapctl
