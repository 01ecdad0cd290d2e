#include "commands/invocation.hpp"
#include "output/json_text.hpp"
#include "text/text.hpp"
#include "times.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace xcapctl {
namespace {

Json stepsOf(Invocation& invocation) {
    try {
        return invocation.daemon().call({bus::diagnosticsInterface, "Check"});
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
    using xcapclient::text::printable;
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
            for (const auto line : xcapclient::text::split(xcapclient::text::trim(settings), '\n')) {
                table += printable(line) + '\n';
            }
        }
    }
    if (!result.contains("error")) {
        return table + "\nThe line works.\n";
    }
    return table + fmt::format("\nThe step \"{}\" failed ({}). Nothing was written.\n",
                               printable(result.at("steps").back().value("step", "")),
                               printable(result.at("error").value("name", "")));
}

void runDoctor(Invocation& invocation) {
    const auto steps = stepsOf(invocation);
    auto result = Json::object();
    if (!steps.empty() && !steps.back().value("ok", false)) {
        const Failure failure(steps.back().value("error", ""), steps.back().value("text", ""));
        result = errorObject(failure);
        invocation.failWith(failure);
    }
    result["steps"] = steps;
    invocation.show(result, doctorView);
}

std::string explanationView(const Json& result, Style style) {
    using xcapclient::text::printable;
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
    const auto direction = xcapclient::text::lower(invocation.operands().front());
    auto call = invocation.flags();
    resolveTimes(call, presentInstant());
    invocation.show(invocation.daemon().call({bus::diagnosticsInterface, "Explain", {direction}, std::move(call)}),
                    explanationView);
}

} // namespace

Command doctorCommand() {
    return {
        .name = "doctor",
        .summary = "Check each step from the card to the document",
        .details = R"(Checks the card, the names derived from it, the bearer, DNS, the connection,
the bootstrap and the document. It stops at the first failure, says what to try,
and exits with that error's status. It writes nothing.

Examples:
  xcapctl doctor
  xcapctl doctor --trace 2> trace.txt
)",
        .run = runDoctor,
    };
}

Command explainCommand() {
    using enum Flag::Kind;
    return {
        .name = "explain",
        .operands = "incoming|outgoing",
        .fewestOperands = 1,
        .mostOperands = 1,
        .summary = "Say what would happen to a call, and why",
        .details = R"(Says whether a call would be delivered, forwarded or barred, and which rule
decides. Where that hangs on something that cannot be judged, it says "unknown".
The operator's own rules cannot be seen.

Examples:
  xcapctl explain incoming --from +15550101 --when busy
  xcapctl explain incoming --at "2027-01-15 07:30"
  xcapctl explain outgoing --international --roaming
)",
        .flags = {{Text, "from", "CALLER", "The number or URI that an incoming call is from"},
                  {Text, "to", "CALLEE", "The number or URI that an outgoing call is for"},
                  {Text, "when", "EVENT", "busy, no-answer, not-reachable or not-registered"},
                  {Text, "at", "TIME", R"(Such as "2027-01-15 07:30", "07:30" or "+2h" (default: now))"},
                  {Switch, "anonymous", "", "The caller hides the number"},
                  {Switch, "roaming", "", "This line is roaming"},
                  {Switch, "video", "", "It is a video call"},
                  {Switch, "international", "", "It goes to another country"},
                  {Switch, "to-home-country", "", "It goes to the home country"},
                  {Switch, "emergency", "", "It is an emergency call"}},
        .run = runExplain,
    };
}

} // namespace xcapctl
