#include "commands/invocation.hpp"
#include "files.hpp"
#include "times.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

Json stepsOf(Invocation& invocation) {
    try {
        return invocation.call({bus::diagnosticsInterface, "Check"});
    } catch (const Failure& failure) {
        const bool noCard = failure.name() == "SimError";
        if (!noCard && failure.name() != "NoDaemon") {
            throw;
        }
        const Json step{{"step", noCard ? "card" : "daemon"},
                        {"ok", false},
                        {"text", failure.what()},
                        {"error", failure.name()},
                        {"ms", 0}};
        return Json::array({step});
    }
}

std::string doctorView(const Json& result, Style style) {
    constexpr std::size_t findingColumn = 26;
    std::string table;
    for (const auto& step : result.at("steps")) {
        const bool ok = step.value("ok", false);
        table += style.paint(ok ? Tone::Good : Tone::Bad, ok ? "ok  " : "FAIL");
        table += fmt::format(" {:10}{:6} ms  ", printable(step.value("step", "")), step.value("ms", std::int64_t{0}));
        table += wrapped(printable(step.value("text", "")), findingColumn).substr(findingColumn);
    }
    for (const auto& step : result.at("steps")) {
        if (const auto settings = step.value("settings", ""); !settings.empty()) {
            table += "\nTo do without the search, add this to xcapd.conf:\n\n";
            for (const auto line : text::split(text::trim(settings), '\n')) {
                table += printable(line) + '\n';
            }
        }
    }
    const auto& last = result.at("steps").back();
    table += last.contains("calls") ? "\n" : "";
    for (const auto& sentence : last.value("calls", Strings())) {
        table += wrapped(printable(sentence) + '.', 0);
    }
    if (last.contains("failed-change")) {
        table += '\n' + wrapped("Last failed change: " + printable(withLocalTimes(last.value("failed-change", ""))), 0);
    }
    if (!result.contains("error")) {
        return table + "\nThe settings can be read. Nothing was written, so a change may still be refused.\n";
    }
    return table + fmt::format("\nThe step \"{}\" failed ({}). Nothing was written.\n",
                               printable(last.value("step", "")), printable(result.at("error").value("name", "")));
}

void runDoctor(Invocation& invocation) {
    const auto steps = stepsOf(invocation);
    auto result = Json::object();
    if (!steps.empty() && !steps.back().value("ok", false)) {
        const Failure failure(steps.back().value("error", ""), steps.back().value("text", ""));
        result = errorObject(failure);
        invocation.exitWith(failure.exitCode());
    }
    result["steps"] = steps;
    invocation.show(result, doctorView);
}

void runReport(Invocation& invocation) {
    const auto& path = invocation.operands().front();
    std::string report;
    try {
        report = invocation.call({bus::diagnosticsInterface, "Report"}).get<std::string>();
    } catch (const Failure& failure) {
        if (failure.name() != "SimError" && failure.name() != "NoDaemon") {
            throw;
        }
        const auto* finding =
            failure.name() == "SimError" ? "card: xcapd has no line with a card" : "daemon: xcapd does not answer";
        report = fmt::format("xcapd report 1\n\n[device]\nxcapctl: {}\n\n[doctor]\nFAIL {}\n\n[end]\n", XCAPCTL_VERSION,
                             finding);
    }
    if (path == "-") {
        return invocation.show({{"report", report}}, saying(report));
    }
    writePrivately(path, report);
    invocation.show(
        {{"file", path}},
        saying(fmt::format("Saved to {}. Identities, numbers and names in it are replaced.\n", printable(path))));
}

std::string explanationView(const Json& result, Style style) {
    const auto outcome = result.value("outcome", "");
    auto head = printable(outcome);
    if (const auto target = result.value("target", ""); !target.empty()) {
        head += " to " + printable(target);
    }
    const auto report = style.paint(Tone::Heading, wrapped("Outcome: " + head, 0));
    constexpr std::string_view why = "Why:     ";
    return report +
           wrapped(printable(withLocalTimes(result.value("reason", ""))), why.size()).replace(0, why.size(), why);
}

void runExplain(Invocation& invocation) {
    const auto direction = text::lower(invocation.operands().front());
    auto call = invocation.flags();
    resolveTimes(call);
    invocation.show(invocation.call({bus::diagnosticsInterface, "Explain", {direction}, std::move(call)}),
                    explanationView);
}

} // namespace

const Command doctorCommand{
    .name = "doctor",
    .summary = "Check each step from the card to the document",
    .details = R"(Checks the card, the names derived from it, the bearer, DNS, the connection,
the bootstrap and the document. It stops at the first failure, says what to try,
and exits with that error's status. It writes nothing. It also shows where calls
go now, and the last change that has failed.

Example:
  xcapctl doctor
)",
    .run = runDoctor,
};

const Command reportCommand{
    .name = "report",
    .operands = "FILE",
    .summary = "Save a report of the last operations, safe to post",
    .details = R"(Run it after a failure. It saves the versions, the configuration, the steps of
doctor, and the card's last operations with their messages. Identities, numbers,
names, keys and free text are replaced. With -, it prints the report.

Example:
  xcapctl report failure.txt
)",
    .run = runReport,
};

const Command explainCommand{
    .name = "explain",
    .operands = "incoming|outgoing",
    .summary = "Say what would happen to a call, and why",
    .details = R"(Says whether a call would be delivered, forwarded or barred, and which rule
decides. Where that hangs on something that cannot be judged, it says "unknown".
The operator's own rules cannot be seen.

Examples:
  xcapctl explain incoming --from +15550101 --when busy
  xcapctl explain incoming --at "2027-01-15 07:30"
  xcapctl explain outgoing --international --roaming
)",
    .flags = {{Flag::Kind::Text, "from", "CALLER", "The number or URI that an incoming call is from"},
              {Flag::Kind::Text, "to", "CALLEE", "The number or URI that an outgoing call is for"},
              {Flag::Kind::Text, "when", "EVENT", "busy, no-answer, not-reachable or not-registered"},
              {Flag::Kind::Text, "at", "TIME", R"(Such as "2027-01-15 07:30", "07:30" or "+2h" (default: now))"},
              {Flag::Kind::Switch, "anonymous", "", "The caller hides the number"},
              {Flag::Kind::Switch, "roaming", "", "This line is roaming"},
              {Flag::Kind::Switch, "video", "", "It is a video call"},
              {Flag::Kind::Switch, "international", "", "It goes to another country"},
              {Flag::Kind::Switch, "to-home-country", "", "It goes to the home country"},
              {Flag::Kind::Switch, "emergency", "", "It is an emergency call"}},
    .run = runExplain,
};

} // namespace xcapctl
