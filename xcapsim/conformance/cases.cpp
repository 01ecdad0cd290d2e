#include "conformance/cases.hpp"

#include "net/xml.hpp"

#include <fmt/format.h>

namespace xcapsim::conformance {
namespace {

constexpr std::string_view part5 = "34.229-5";
constexpr std::string_view part1 = "34.229-1";

constexpr std::string_view diversion = "communication-diversion";
constexpr std::string_view incoming = "incoming-communication-barring";
// The texts spell it "outcoming", which the schema of TS 24.611 does not know.
constexpr std::string_view outgoing = "outgoing-communication-barring";

constexpr Requirements attributeOnly{.givenStart = true, .offByAttribute = true};
constexpr Requirements givenRule{.givenStart = true, .keepsRule = true, .offByRule = true};
constexpr Requirements anyRules{.givenStart = true, .offByAttribute = true, .offByRule = true};
// An older edition of 8.23 gives no starting document, takes any rule id, and has both ways to deactivate.
constexpr Requirements eitherEdition{
    .givenStart = true, .emptyStarts = true, .offByAttribute = true, .offByRule = true};
constexpr Requirements addedRule{.emptyStarts = true, .explicitActive = true, .offByAttribute = true};

constexpr std::string_view openingOnly = "Only the opening of this case's text could be read, so it is judged as 8.1.";

using enum Action;

// clang-format off
constexpr std::array<Case, 25> caseTable{{
    {"8.1", part5, "Originating identification presentation", "oip",
     "originating-identity-presentation", Toggle, {}, attributeOnly},
    {"8.2", part5, "Originating identification restriction", "oir",
     "originating-identity-presentation-restriction", Toggle, {}, attributeOnly},
    {"8.4", part5, "Terminating identification presentation", "tip",
     "terminating-identity-presentation", Toggle, {}, attributeOnly},
    {"8.5", part5, "Terminating identification restriction", "tir",
     "terminating-identity-presentation-restriction", Toggle, {}, attributeOnly},
    {"8.7", part5, "Forwarding unconditional", "cfu", diversion, Forward, {}, givenRule},
    {"8.9", part5, "Forwarding on not logged-in", "cfnl", diversion, Forward, {"not-registered"}, givenRule},
    {"8.11", part5, "Forwarding on busy", "cfb", diversion, Forward, {"busy"}, givenRule},
    {"8.13", part5, "Forwarding on not reachable", "cfnrc", diversion, Forward, {"not-reachable"}, givenRule},
    {"8.15", part5, "Forwarding on no reply", "cfnr", diversion, Forward, {"no-answer"}, givenRule},
    {"8.17", part5, "Barring of all incoming calls", "icb", incoming, Bar, {}, givenRule},
    {"8.18", part5, "Incoming barring except for one user", "icb-except", incoming, BarAllButTarget, {}, anyRules},
    {"8.19", part5, "Barring of anonymous calls", "acr", incoming, Bar, {"anonymous"}, givenRule},
    {"8.21", part5, "Barring of all outgoing calls", "ocb", outgoing, Bar, {}, givenRule},
    {"8.22", part5, "Barring of international calls", "ocb-intl", outgoing, Bar, {"international"}, givenRule},
    {"8.23", part5, "International barring except home", "ocb-intl-exhc",
     outgoing, Bar, {"international-exHC"}, eitherEdition},
    {"8.24", part5, "International barring when roaming", "ocb-intl-roaming",
     outgoing, Bar, {"international-exHC", "roaming"}, givenRule},
    {"8.25", part5, "Incoming barring when roaming", "icb-roaming", incoming, Bar, {"roaming"}, givenRule},
    {"8.39", part5, "GBA authentication (judged as 8.1)", "oip",
     "originating-identity-presentation", Toggle, {}, attributeOnly, 0, Authentication::Gba, openingOnly},
    {"8.39a", part5, "Digest authentication (judged as 8.1)", "oip",
     "originating-identity-presentation", Toggle, {}, attributeOnly, 0, Authentication::Digest, openingOnly},

    {"15.5", part1, "Forwarding unconditional", "cfu", diversion, Forward, {}, addedRule},
    {"15.7", part1, "Forwarding on no reply", "cfnr", diversion, Forward, {"no-answer"}, addedRule, 10},
    {"15.9", part1, "Forwarding on busy", "cfb", diversion, Forward, {"busy"}, addedRule},
    {"15.10", part1, "Forwarding on not logged-in", "cfnl", diversion, Forward, {"not-registered"}, addedRule},
    {"15.10a", part1, "Forwarding on not reachable", "cfnrc", diversion, Forward, {"not-reachable"}, addedRule},
    {"15.13", part1, "Incoming barring except for one user", "icb-except", incoming, BarAllButTarget, {}, addedRule},
}};
// clang-format on

std::string simservsDocument(std::string_view content) {
    return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                       "<simservs xmlns=\"{}\" xmlns:cp=\"{}\" xmlns:ocp=\"{}\">\n{}</simservs>\n",
                       xml::simservsNs, xml::policyNs, xml::omaPolicyNs, content);
}

std::string inactiveElement(const Case& testCase) {
    return fmt::format("  <{} active=\"false\"/>\n", testCase.element);
}

std::string asContent(std::string_view text) {
    std::string escaped;
    for (const char c : text) {
        escaped += c == '&' ? "&amp;" : c == '<' ? "&lt;" : c == '>' ? "&gt;" : std::string(1, c);
    }
    return escaped;
}

std::string givenConditions(const Case& testCase, std::string_view target) {
    if (testCase.action == BarAllButTarget) {
        // Table 8.18.3.3-1 has the marker in this odd place, so a test system may well serve it there.
        return fmt::format("<cp:identity><cp:many><cp:except id={}/><rule-deactivated/></cp:many></cp:identity>",
                           xml::quote(target));
    }
    std::string conditions;
    for (const auto name : testCase.conditions) {
        conditions += name.empty() ? "" : fmt::format("<{}/>", name);
    }
    return conditions + "<rule-deactivated/>";
}

/// The first table of each case in TS 34.229-5, whatever step it is labelled with.
std::string givenElement(const Case& testCase, std::string_view target) {
    if (testCase.action == Toggle) {
        return inactiveElement(testCase);
    }
    const auto actions =
        testCase.action == Forward
            ? fmt::format("<forward-to><target>{}</target><notify-caller>true</notify-caller></forward-to>",
                          asContent(target))
            : "<allow>false</allow>";
    return fmt::format(R"(  <{0} active="true">
    <cp:ruleset>
      <cp:rule id="{1}">
        <cp:conditions>{2}</cp:conditions>
        <cp:actions>{3}</cp:actions>
      </cp:rule>
    </cp:ruleset>
  </{0}>
)",
                       testCase.element, givenRuleId, givenConditions(testCase, target), actions);
}

} // namespace

std::span<const Case> allCases() {
    return caseTable;
}

std::string_view editionOf(std::string_view specification) {
    return specification == part5 ? "clause 8 (Rel-15 cases), from excerpts with no version number; 8.23 in two "
                                    "editions; of 8.39 and 8.39a only the openings"
                                  : "clause 15, from a change request with no version number";
}

std::vector<Start> startsOf(const Case& testCase, std::string_view target) {
    std::vector<Start> starts;
    if (testCase.requirements.givenStart) {
        starts.push_back({testCase.requirements.emptyStarts ? "given document" : "",
                          simservsDocument(givenElement(testCase, target))});
    }
    if (testCase.requirements.emptyStarts) {
        starts.push_back({"empty document", simservsDocument("")});
        starts.push_back({"empty service element", simservsDocument(inactiveElement(testCase))});
    }
    return starts;
}

} // namespace xcapsim::conformance
