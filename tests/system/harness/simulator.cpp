#include "harness/simulator.hpp"

#include "harness/environment.hpp"

#include <optional>
#include <stdexcept>

namespace harness {
namespace {

/// Reads the complete lines from `offset` on, and moves it past them.
std::vector<Json> readEvents(std::string_view output, std::size_t& offset, const std::string& kind) {
    std::vector<Json> events;
    for (auto end = output.find('\n', offset); end != std::string_view::npos; end = output.find('\n', offset)) {
        const auto line = output.substr(offset, end - offset);
        offset = end + 1;
        // Parsing is the slow part, so it is left out for most lines of other kinds.
        if (line.find('"' + kind + '"') == std::string_view::npos) {
            continue;
        }
        if (auto event = Json::parse(line); event["event"] == kind) {
            events.push_back(std::move(event));
        }
    }
    return events;
}

Json awaitEvent(const Process& process, std::size_t offset, const std::string& kind,
                const std::function<bool(const Json&)>& matches = {}) {
    std::optional<Json> found;
    process.waitUntil("a " + kind + " event", [&](const Outcome& soFar) {
        for (const auto& event : readEvents(soFar.out, offset, kind)) {
            if (!found && (!matches || matches(event))) {
                found = event;
            }
        }
        return found.has_value();
    });
    return *found;
}

/// Where the line that is not complete yet starts.
std::size_t endOfLines(const Process& process) {
    return process.out().rfind('\n') + 1;
}

} // namespace

Simulator::Simulator(const Words& arguments)
    : Simulator(Attached{Words{program("xcapsim")} + arguments + Words{"--json", "--control"}}) {}

Simulator::Simulator(const Attached& attached) : process_(attached.command), ready_(awaitEvent(process_, 0, "ready")) {}

Simulator::~Simulator() {
    process_.expectCleanStop();
}

Json Simulator::command(const std::string& line) {
    const auto offset = endOfLines(process_);
    process_.send(line + "\n");
    auto reply = awaitEvent(process_, offset, "reply");
    if (reply["ok"] != true) {
        throw std::runtime_error("xcapsim refused '" + line + "': " + reply.dump());
    }
    return reply;
}

std::vector<Json> Simulator::events(const std::string& kind) const {
    auto offset = forgotten_;
    return readEvents(process_.out(), offset, kind);
}

void Simulator::forgetEvents() {
    forgotten_ = endOfLines(process_);
}

Json Simulator::waitForEvent(const std::string& kind, const std::function<bool(const Json&)>& matches) const {
    return awaitEvent(process_, forgotten_, kind, matches);
}

} // namespace harness
