#include "run/evidence/record.hpp"

#include "run/report.hpp"

#include <fmt/ranges.h>

#include <set>

namespace xcapsim::run::evidence {
namespace {

std::string timeOfDay(std::chrono::system_clock::time_point time) {
    const auto milliseconds = std::chrono::duration_cast<std::chrono::milliseconds>(time.time_since_epoch());
    return fmt::format("{}.{:03}", formatUtc(time, "%T"), milliseconds.count() % 1000);
}

std::string_view fateOf(const StepResult& step, std::span<const DocumentLine> lines) {
    if (step.after.empty()) {
        return step.before.empty() ? "" : "deleted";
    }
    const auto isKept = [](const DocumentLine& line) { return line.change == LineChange::Kept; };
    return std::ranges::all_of(lines, isKept) ? "unchanged" : "changed";
}

StepRecord stepRecord(const StepResult& step, std::size_t firstNumber, const Mask& mask) {
    StepRecord record{.name = step.name(),
                      .action = mask.text(step.action),
                      .outcome = step.outcome(),
                      .exchangesNotKept = step.requests - std::min(step.requests, step.messages.size()),
                      .document = changeBetween(step.before, step.after)};
    record.documentFate = fateOf(step, record.document);
    for (auto& line : record.document) {
        line.text = mask.text(line.text);
    }
    for (const auto& message : step.messages) {
        record.exchanges.push_back({firstNumber + record.exchanges.size(), timeOfDay(message.time),
                                    message.request.peer, message.server, requestText(message, mask),
                                    responseText(message, mask)});
    }
    for (auto finding : step.findings) {
        finding.text = mask.text(finding.text);
        if (finding.message && *finding.message < record.exchanges.size()) {
            auto& exchange = record.exchanges[*finding.message];
            exchange.mark = std::max(exchange.mark.value_or(finding.severity), finding.severity);
            finding.message = exchange.number;
        } else {
            finding.message.reset();
        }
        record.findings.push_back(std::move(finding));
    }
    return record;
}

CaseRecord caseRecord(const CaseResult& result, const Mask& mask) {
    CaseRecord record{result.testCase, result.outcome(), result.seconds(), result.warnings()};
    std::size_t number = 1;
    for (const auto& step : result.steps) {
        record.steps.push_back(stepRecord(step, number, mask));
        number += step.messages.size();
    }
    if (const auto* finding = result.steps.back().decisive()) {
        record.decisive = *finding;
        record.decisive->text =
            fmt::format("{}, {}: {}{}", record.steps.back().name, finding->check, mask.text(finding->text),
                        finding->isWarning() ? " (a warning, which fails under --strict)" : "");
    }
    return record;
}

/// Each once, on a line of its own. A handset often has one for the BSF and another for XCAP.
std::string userAgentsIn(std::span<const CaseResult> results) {
    std::set<std::string> agents;
    for (const auto& result : results) {
        for (const auto& step : result.steps) {
            for (const auto& message : step.messages) {
                agents.insert(message.request.headers.find("User-Agent").value_or("(none sent)"));
            }
        }
    }
    return agents.empty() ? "(no request came)" : fmt::format("{}", fmt::join(agents, "\n"));
}

/// What was negotiated, each once, on a line of its own.
std::string tlsIn(std::span<const CaseResult> results) {
    std::set<std::string> sessions;
    bool any = false;
    for (const auto& result : results) {
        for (const auto& step : result.steps) {
            for (const auto& message : step.messages) {
                const auto& tls = message.request.tls;
                any = any || !tls.empty();
                sessions.insert(fmt::format("{}: {}", message.server == Server::Bsf ? "BSF" : "XCAP server",
                                            tls.empty() ? "none" : tls));
            }
        }
    }
    if (sessions.empty()) {
        return "(no request came)";
    }
    return any ? fmt::format("{}", fmt::join(sessions, "\n")) : "none";
}

std::string editionsIn(std::span<const CaseResult> results) {
    std::set<std::string> editions;
    for (const auto& result : results) {
        const auto specification = result.testCase->specification;
        editions.insert(fmt::format("TS {} {}", specification, conformance::editionOf(specification)));
    }
    return fmt::format("{}", fmt::join(editions, "\n"));
}

std::string authenticationOf(const Bench& bench) {
    if (bench.auth != AuthMode::Gba) {
        return bench.auth == AuthMode::Digest ? "HTTP Digest" : "none";
    }
    std::string variant = "GBA";
    for (const auto& quirk : bench.quirks) {
        if (quirk.starts_with("gba-u")) {
            variant = quirk == "gba-u=sha-256" ? "GBA_U (SHA-256)" : "GBA_U";
        }
    }
    const bool digestToo =
        std::ranges::count(bench.cases, conformance::Authentication::Digest, &conformance::Case::authentication) != 0;
    return fmt::format("{}, with {}{}", variant,
                       bench.subscriber.algorithm == Algorithm::Xor ? "the test algorithm (XOR)" : "Milenage",
                       digestToo ? "; HTTP Digest in 8.39a" : "");
}

/// The three that a lab files come first, and are there even if they were not given.
std::vector<Fact> notedFacts(const Bench& bench, const Mask& mask) {
    std::vector<Fact> facts{{"note.device", "Device", "(not given)"},
                            {"note.firmware", "Firmware", "(not given)"},
                            {"note.tester", "Tester", "(not given)"}};
    for (const auto& note : bench.notes) {
        const auto key = mask.text(note.key);
        auto fact = std::ranges::find(facts, "note." + toLower(key), &Fact::key);
        if (fact == facts.end()) {
            fact = facts.insert(fact, {"note." + key, key, ""});
        }
        fact->value = mask.text(note.value);
        fact->notable = true;
    }
    return facts;
}

} // namespace

std::vector<Fact> factsOf(const Bench& bench, std::span<const CaseResult> results) {
    const Mask mask(bench.subscriber, bench.digestPassword, bench.quirks);
    const auto listed = [&mask](const std::vector<std::string>& names) {
        return names.empty() ? "none" : mask.text(fmt::format("{}", fmt::join(names, ", ")));
    };
    const bool ownDocument = !bench.documentFile.empty();
    auto facts = notedFacts(bench, mask);
    facts.insert(facts.end(), {
                                  {"date", "Date", formatUtc(bench.began, "%F %T UTC")},
                                  {"version", "Test system", "xcapsim " XCAPSIM_VERSION},
                                  {"edition", "Edition of the text", editionsIn(results)},
                                  {"user-agent", "User-Agent", mask.text(userAgentsIn(results))},
                                  {"imsi", "IMSI", bench.subscriber.imsi},
                                  {"impi", "IMPI", bench.subscriber.impi},
                                  {"xui", "XUI", mask.text(bench.xui)},
                                  {"authentication", "Authentication", authenticationOf(bench)},
                                  {"tls", "TLS", tlsIn(results)},
                                  {"strict", "Strict", bench.strict ? "yes" : "no", bench.strict},
                                  {"quirks", "Quirks", listed(bench.quirks), !bench.quirks.empty()},
                                  {"faults", "Faults", listed(bench.faults), !bench.faults.empty()},
                                  {"document", "Starting document",
                                   ownDocument ? mask.text(bench.documentFile) : "each case's own", ownDocument},
                                  {"xcap-root", "XCAP root", bench.xcapRoot},
                                  {"bsf", "BSF", bench.bsfUrl},
                                  {"target", "Target", mask.text(bench.target)},
                                  // The command itself is left out, since it may hold a password.
                                  {"trigger", "Triggered by", bench.byOperator ? "the operator" : "a program"},
                              });
    if (!bench.leftOut.empty()) {
        facts.push_back({"left-out", "Left out", fmt::format("{}", fmt::join(bench.leftOut, "; ")), true});
    }
    return facts;
}

std::size_t Record::count(Outcome wanted) const {
    return static_cast<std::size_t>(std::ranges::count(cases, wanted, &CaseRecord::outcome));
}

Record recordOf(const Bench& bench, std::span<const CaseResult> results) {
    const Mask mask(bench.subscriber, bench.digestPassword, bench.quirks);
    Record record{bench.began, worstOf(results), factsOf(bench, results)};
    record.strict = bench.strict;
    for (const auto& result : results) {
        record.cases.push_back(caseRecord(result, mask));
    }
    std::string notRun;
    for (auto index = results.size(); index < bench.cases.size(); ++index) {
        notRun += fmt::format("{}{}", notRun.empty() ? "" : ", ", bench.cases[index]->id);
        ++record.casesNotRun;
    }
    if (!notRun.empty()) {
        record.facts.push_back({"not-run", "Interrupted before", notRun});
    }
    return record;
}

} // namespace xcapsim::run::evidence
