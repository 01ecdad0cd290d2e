#include "session.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace xcapctl {
namespace {

Value stepsOf(Session& session) {
    try {
        return session.daemon().call({bus::diagnosticsInterface, "Check"});
    } catch (const Failure& failure) {
        if (failure.name() != "NoDaemon") {
            throw;
        }
        return {Value::List{{Value::Dictionary{{"step", textValue("daemon")},
                                               {"ok", {false}},
                                               {"text", textValue(failure.what())},
                                               {"error", textValue(failure.name())},
                                               {"ms", {std::int64_t{0}}}}}}};
    }
}

std::string doctorView(const Value& result, Style style) {
    using xcapclient::text::printable;
    constexpr std::size_t findingColumn = 26;
    std::string table;
    for (const auto& step : result["steps"].items()) {
        const bool ok = step["ok"].boolean() == true;
        table += style.paint(ok ? Tone::Good : Tone::Bad, ok ? "ok  " : "FAIL");
        table += fmt::format(" {:10}{:6} ms  ", printable(step["step"].text()), step["ms"].number().value_or(0));
        table += wrapped(printable(step["text"].text()), findingColumn).substr(findingColumn);
    }
    if (!result["error"].exists()) {
        return table + "\nThe line works.\n";
    }
    return table + fmt::format("\nThe step \"{}\" failed ({}). Nothing was written.\n",
                               printable(result["steps"].items().back()["step"].text()),
                               printable(result["error"]["name"].text()));
}

void runDoctor(Session& session) {
    const auto steps = stepsOf(session);
    Value::Dictionary result{{"steps", steps}};
    if (!steps.items().empty() && steps.items().back()["ok"].boolean() != true) {
        const auto& last = steps.items().back();
        const Failure failure(last["error"].text(), std::string(last["text"].text()));
        result.push_back({"error", toValue(failure)});
        session.failWith(failure);
    }
    session.show({std::move(result)}, doctorView);
}

std::string explanationView(const Value& result, Style style) {
    using xcapclient::text::printable;
    const auto outcome = result["outcome"].text();
    auto head = printable(outcome);
    if (const auto target = result["target"].text(); !target.empty()) {
        head += " to " + printable(target);
    }
    const auto report = style.paint(Tone::Heading, wrapped("Outcome: " + head, 0));
    constexpr std::string_view why = "Why:     ";
    return report + wrapped(printable(result["reason"].text()), why.size()).replace(0, why.size(), why);
}

void runExplain(Session& session) {
    const auto direction = xcapclient::text::lower(session.operands().front());
    session.show(session.daemon().call({bus::diagnosticsInterface, "Explain", {direction}, session.flags()}),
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
  xcapctl explain outgoing --international --roaming
)",
        .flags = {{Text, "from", "CALLER", "The number or URI that an incoming call is from"},
                  {Text, "to", "CALLEE", "The number or URI that an outgoing call is for"},
                  {Text, "when", "EVENT", "busy, no-answer, not-reachable or not-registered"},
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
