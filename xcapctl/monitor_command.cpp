#include "session.hpp"
#include "text/text.hpp"

#include <array>
#include <csignal>
#include <ctime>
#include <fmt/core.h>
#include <unistd.h>

namespace xcapctl {
namespace {

/// Turns whole properties into one event for each thing that differs from before.
class Monitor {
public:
    explicit Monitor(const Session& session) : session_(session) {}

    void changed(const std::string& line, const Value& properties) {
        for (const auto* name : {"State", "Authentication"}) {
            if (properties[name].exists()) {
                compare(line, "property", name, properties[name].text());
            }
        }
        for (const auto& [service, state] : properties["Services"].members()) {
            compare(line, "service", service, state.text());
        }
    }

    void running(bool started) {
        known_.clear();
        const auto* word = started ? "started" : "stopped";
        emit({{"daemon", textValue(word)}}, fmt::format("xcapd has {}", word));
    }

private:
    void compare(const std::string& line, std::string_view kind, const std::string& name, std::string_view value) {
        auto& known = known_[{line, name}];
        if (known == value) {
            return;
        }
        Value::Dictionary event{{"line", textValue(line)},
                                {std::string(kind), textValue(name)},
                                {kind == "service" ? "state" : "value", textValue(value)}};
        if (!known.empty()) {
            event.push_back({"previous", textValue(known)});
        }
        emit(std::move(event), fmt::format("{}  {:17} {}{}", line, xcapclient::text::lower(name), value,
                                           known.empty() ? "" : " (was " + known + ")"));
        known = value;
    }

    void emit(Value::Dictionary event, std::string_view words) const {
        const auto now = std::time(nullptr);
        event.push_back({"time", {std::int64_t{now}}});
        session_.show({std::move(event)}, [now, words](const Value&, Style style) {
            std::tm local{};
            std::array<char, 16> clock{};
            std::strftime(clock.data(), clock.size(), "%T", localtime_r(&now, &local));
            return fmt::format("{}  {}\n", style.paint(Tone::Faint, clock.data()), xcapclient::text::printable(words));
        });
    }

    const Session& session_;
    std::map<std::pair<std::string, std::string>, std::string> known_;
};

void runMonitor(Session& session) {
    for (const int number : {SIGINT, SIGTERM}) {
        std::signal(number, [](int) { _exit(0); }); // every event is flushed as it is printed
    }
    Monitor monitor(session);
    session.daemon().watch([&monitor](const std::string& line, const Value& values) { monitor.changed(line, values); },
                           [&monitor](bool started) { monitor.running(started); });
}

} // namespace

Command monitorCommand() {
    return {
        .name = "monitor",
        .summary = "Show changes of state as they happen",
        .details = R"(Prints what xcapd knows of its lines and their services, then each change, a
line each, until it is stopped. With --json, each line is an object. xcapd does
not poll the network, so another device's change shows after the next call.

Example:
  xcapctl monitor
)",
        .run = runMonitor,
    };
}

} // namespace xcapctl
