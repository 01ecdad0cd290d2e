#include "run/evidence/junit.hpp"

#include "run/evidence/markup.hpp"
#include "run/report.hpp"

#include <fmt/format.h>

namespace xcapsim::run::evidence {
namespace {

std::string findingLine(const Finding& finding) {
    return fmt::format("{}: {}{}{}", finding.check, finding.text,
                       finding.basis.empty() ? "" : " (" + finding.basis + ')',
                       finding.message ? fmt::format(", exchange {}", *finding.message) : "");
}

/// Each line starts with the sign, so that none from the UE can pass for one of ours.
std::string signedLines(char sign, std::string_view text) {
    std::string lines;
    for (const auto& line : splitAt(text.substr(0, text.size() - (text.ends_with('\n') ? 1 : 0)), '\n')) {
        lines += fmt::format("{} {}\n", sign, line);
    }
    return lines;
}

std::string messageLines(char sign, const MessageText& message) {
    auto text = message.firstLine + '\n';
    for (const auto& [name, value] : message.headers) {
        text += fmt::format("{}: {}\n", name, value);
    }
    text += message.body.empty() ? "" : '\n' + message.body;
    return signedLines(sign, text) + (message.remark.empty() ? "" : "Body: " + message.remark + '\n');
}

std::string transcript(const StepRecord& step) {
    auto text = fmt::format("== {}: {}\n", step.name, outcomeName(step.outcome));
    text += step.action.empty() ? "" : "Asked of the UE: " + step.action + '\n';
    for (const auto& finding : step.findings) {
        text += signedLines('!', fmt::format("{}, {}", severityName(finding.severity), findingLine(finding)));
    }
    for (const auto& exchange : step.exchanges) {
        text += fmt::format("\n{}. UE to {}, {}, from {}\n", exchange.number, exchange.party(), exchange.time,
                            exchange.peer);
        text += messageLines('>', exchange.request) + messageLines('<', exchange.response);
    }
    if (step.exchangesNotKept != 0) {
        text += fmt::format("\nExchanges that were not kept: {}\n", step.exchangesNotKept);
    }
    if (!step.documentFate.empty()) {
        text += fmt::format("\nThe document after this step: {}\n", step.documentFate);
    }
    for (const auto& [change, line] : step.document) {
        text += signedLines(static_cast<char>(change), line);
    }
    return text + '\n';
}

/// A parser would turn a bare line break in an attribute into a space.
std::string attributeValue(std::string_view text) {
    std::string value;
    for (const char c : escaped(text)) {
        value += c == '\n' ? "&#10;" : c == '\t' ? "&#9;" : std::string(1, c);
    }
    return value;
}

std::string property(std::string_view indent, std::string_view name, std::string_view value) {
    return fmt::format("{}<property name=\"{}\" value=\"{}\"/>\n", indent, attributeValue(name), attributeValue(value));
}

std::string testcaseElement(const CaseRecord& record) {
    constexpr std::string_view indent = "        ";
    const auto& testCase = *record.testCase;
    auto text = fmt::format("    <testcase classname=\"TS {}\" name=\"{} {}\" time=\"{:.3f}\">\n      <properties>\n",
                            testCase.specification, testCase.id, escaped(testCase.title), record.seconds);
    text += property(indent, "verdict", outcomeName(record.outcome));
    text += testCase.caveat.empty() ? "" : property(indent, "caveat", testCase.caveat);
    std::string output;
    for (const auto& step : record.steps) {
        output += transcript(step);
        for (const auto& finding : step.findings) {
            text += property(indent, severityName(finding.severity), step.name + ", " + findingLine(finding));
        }
    }
    text += "      </properties>\n";
    if (record.decisive) {
        text += fmt::format("      <{} type=\"{}\" message=\"{}\"/>\n",
                            record.outcome == Outcome::Fail ? "failure" : "error", record.decisive->check,
                            attributeValue(record.decisive->text));
    }
    return text + "      <system-out>" + escaped(output) + "</system-out>\n    </testcase>\n";
}

} // namespace

std::string junitXml(const Record& record) {
    const auto counts = fmt::format(R"(tests="{}" failures="{}" errors="{}")", record.cases.size(),
                                    record.count(Outcome::Fail), record.count(Outcome::Inconclusive));
    auto text = fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n"
                            "  <testsuite name=\"xcapsim\" {0} timestamp=\"{1}\">\n    <properties>\n",
                            counts, formatUtc(record.began, "%FT%T"));
    for (const auto& fact : record.facts) {
        text += property("      ", fact.key, fact.value);
    }
    text += "    </properties>\n";
    for (const auto& each : record.cases) {
        text += testcaseElement(each);
    }
    return text + "  </testsuite>\n</testsuites>\n";
}

} // namespace xcapsim::run::evidence
