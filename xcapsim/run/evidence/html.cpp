#include "run/evidence/html.hpp"

#include "run/evidence/diagram.hpp"
#include "run/evidence/markup.hpp"
#include "run/evidence/style.hpp"
#include "run/report.hpp"

#include <fmt/format.h>

namespace xcapsim::run::evidence {
namespace {

constexpr std::string_view legend = R"(<p class="aside">A <b>failure</b> breaks what the texts require. A <b>warning</b>
leaves the verdict a pass, unless the run is strict; each says why it is no failure. <b>Inconclusive</b> means that the UE was not put to the test.
Times are UTC. *** stands for a key, a password, or a value from which one could be worked out. Messages are shown
without the HTTP version, and responses without Content-Length or Transfer-Encoding. The document after a step is
indented afresh, without repeated xmlns; - marks a removed line and + an added one. In print, a step that
passed has no diagram.</p>
)";

std::string badge(std::string_view name) {
    return fmt::format(R"(<span class="badge {0}">{0}</span>)", name);
}

std::string counted(std::size_t count, std::string_view noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string exchangeAnchor(const CaseRecord& record) {
    return fmt::format("case-{}-exchange-", record.testCase->id);
}

std::string findingParagraph(const Finding& finding, const std::string& where, const CaseRecord& record) {
    auto html = fmt::format(R"(<p class="finding {}">{} {}: {})", severityName(finding.severity),
                            badge(severityName(finding.severity)), where, escaped(finding.text));
    if (!finding.basis.empty()) {
        html += fmt::format(" <i>({})</i>", escaped(finding.basis));
    }
    if (finding.message) {
        html +=
            fmt::format(R"( — see <a href="#{0}{1}">exchange&#160;{1}</a>)", exchangeAnchor(record), *finding.message);
    }
    return html + "</p>\n";
}

/// The finding that decided, or else the first warning. A UE's habit would otherwise fill the summary with repeats.
std::string leadingFinding(const CaseRecord& record) {
    const bool warned = !record.decisive || record.decisive->isWarning();
    for (const auto& step : record.steps) {
        for (const auto& finding : step.findings) {
            if (!finding.isWarning() || warned) {
                const auto where = fmt::format("{}, {}, {}", record.testCase->id, escaped(step.name), finding.check);
                return findingParagraph(finding, where, record);
            }
        }
    }
    return "";
}

std::string verdictTable(const Record& record) {
    std::string html = "<table id=\"verdicts\">\n<thead><tr><th>Case</th><th>TS</th><th>Title</th><th>Verdict</th>"
                       "<th>Warnings</th><th>Seconds</th></tr></thead><tbody>\n";
    for (const auto& each : record.cases) {
        html += fmt::format(R"(<tr><td class="short"><a href="#case-{0}">{0}</a></td><td class="short">{1}</td>)"
                            "<td>{2}</td><td>{3}</td><td>{4}</td><td>{5:.2f}</td></tr>\n",
                            each.testCase->id, each.testCase->specification, escaped(each.testCase->title),
                            badge(outcomeName(each.outcome)), each.warnings, each.seconds);
    }
    return html + "</tbody></table>\n";
}

std::string messageBlock(const MessageText& message) {
    auto html = fmt::format("<pre class=\"head\"><b>{}\n</b>", escaped(message.firstLine));
    for (const auto& [name, value] : message.headers) {
        html += fmt::format("<span><i>{}:</i> {}\n</span>", escaped(name), escaped(value));
    }
    html += "</pre>";
    if (!message.remark.empty()) {
        html += fmt::format(R"(<p class="aside">Body: {}.</p>)", escaped(message.remark));
    }
    if (!message.body.empty()) {
        html += fmt::format(R"(<pre class="body"><samp>{}</samp></pre>)", escaped(message.body));
    }
    return html;
}

std::string exchangeBox(const ExchangeRecord& exchange, const CaseRecord& record) {
    const auto mark = exchange.mark ? severityName(*exchange.mark) : "";
    return fmt::format(R"(<div class="exchange {0}" id="{1}{2}"><h5>{2}. UE → {3} )"
                       "<small>{4}, from {5}, case {6}</small> {7}</h5>\n{8}\n"
                       "<div class=\"reply\">{9}</div></div>\n",
                       mark, exchangeAnchor(record), exchange.number, exchange.party(), exchange.time,
                       escaped(exchange.peer), record.testCase->id, mark.empty() ? "" : badge(mark),
                       messageBlock(exchange.request), messageBlock(exchange.response));
}

std::string documentListing(const StepRecord& step) {
    if (step.documentFate.empty()) {
        return "";
    }
    auto html = fmt::format(R"(<h4>The document after this step: {}</h4><pre class="document">)", step.documentFate);
    for (const auto& [change, text] : step.document) {
        const auto* tag = change == LineChange::Added ? "ins" : change == LineChange::Removed ? "del" : "span";
        html += fmt::format("<{0}>{1} {2}\n</{0}>", tag, static_cast<char>(change), escaped(text));
    }
    return html + "</pre>\n";
}

std::string stepSection(const StepRecord& step, const CaseRecord& record) {
    auto html = fmt::format("<section class=\"step {}\">\n<h3>{}, {} {}</h3>\n", outcomeName(step.outcome),
                            record.testCase->id, escaped(step.name), badge(outcomeName(step.outcome)));
    if (!step.action.empty()) {
        html += fmt::format("<p class=\"action\">Asked of the UE: <code>{}</code></p>\n", escaped(step.action));
    }
    for (const auto& finding : step.findings) {
        html += findingParagraph(finding, std::string(finding.check), record);
    }
    html += sequenceDiagram(step.exchanges, exchangeAnchor(record)) + documentListing(step);
    html += step.exchanges.empty() ? "<p>No message was recorded.</p>\n" : "<h4>Messages</h4>\n";
    html += "<div class=\"messages\">";
    for (const auto& exchange : step.exchanges) {
        html += exchangeBox(exchange, record);
    }
    html += "</div>\n";
    if (step.exchangesNotKept != 0) {
        html += fmt::format("<p><b>Not shown: {}, since the UE sent too much to keep.</b></p>\n",
                            counted(step.exchangesNotKept, "exchange"));
    }
    return html + "</section>\n";
}

std::string caseSection(const CaseRecord& record) {
    const auto& testCase = *record.testCase;
    auto html =
        fmt::format(R"(<section class="case" id="case-{0}"><h2>{0} {1} {2} <small>TS {3}</small>)"
                    "</h2><nav><a href=\"#verdicts\">All verdicts</a></nav>\n",
                    testCase.id, escaped(testCase.title), badge(outcomeName(record.outcome)), testCase.specification);
    if (!testCase.caveat.empty()) {
        html += fmt::format("<p>{}</p>\n", escaped(testCase.caveat));
    }
    // The step that failed is the last, and may be pages away.
    if (record.outcome != Outcome::Pass && record.steps.size() > 1) {
        html += leadingFinding(record);
    }
    for (const auto& step : record.steps) {
        html += stepSection(step, record);
    }
    if (record.outcome != Outcome::Pass) {
        html += "<p>The case ended here: no later step was run.</p>\n";
    }
    return html + "</section>\n";
}

} // namespace

std::string htmlPage(const Record& record) {
    std::size_t warnings = 0;
    for (const auto& each : record.cases) {
        warnings += each.warnings;
    }
    auto html =
        fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"/>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'"/>
<meta name="viewport" content="width=device-width"/>
<title>Ut test report, {0}: {1}</title>
<style>{2}@page {{ @bottom-left {{ font: 8pt sans-serif; content: "Ut test report, {0}" }} }}
</style></head><body>
<div id="summary">
<h1>Ut test report {3}</h1>
<p><b>{4} passed, {5} failed, {6} inconclusive{8}; {7}{9}.</b> A pre-conformance result, not certification.</p>
<table id="facts">
)",
                    formatUtc(record.began, "%F %T UTC"), outcomeName(record.outcome), styleSheet,
                    badge(outcomeName(record.outcome)), record.count(Outcome::Pass), record.count(Outcome::Fail),
                    record.count(Outcome::Inconclusive), counted(warnings, "warning"),
                    record.casesNotRun == 0 ? "" : fmt::format(", {} not run", record.casesNotRun),
                    record.strict ? ", and under --strict a warning fails its case" : "");
    for (const auto& fact : record.facts) {
        html += fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escaped(fact.label), escaped(fact.value));
    }
    html += "</table>\n" + verdictTable(record) + std::string(legend);
    // After the verdicts, which must stay on the first page however many cases have failed.
    for (const auto& each : record.cases) {
        html += leadingFinding(each);
    }
    html += "</div>\n";
    for (const auto& each : record.cases) {
        html += caseSection(each);
    }
    return html + "</body></html>\n";
}

} // namespace xcapsim::run::evidence
