#include "conformance/judge_rule.hpp"

#include "common/bytes.hpp"
#include "conformance/address.hpp"

#include <algorithm>
#include <fmt/format.h>
#include <set>

namespace xcapsim::conformance {
namespace {

bool isMarker(const xmlNode* condition) {
    return xml::is(condition, xml::simservsNs, "rule-deactivated");
}

/// The texts ask that the conditions *contain* the case's, which leaves room for others, such as <media>.
bool tellsServicesApart(const xml::Name& condition) {
    const auto named = [&condition](const Case& testCase) {
        return std::ranges::count(testCase.conditions, condition.local) > 0;
    };
    return condition.local == "identity" || condition.local == "other-identity" ||
           std::ranges::any_of(allCases(), named);
}

} // namespace

Rule::Rule(const xmlNode* element) : element_(element), actions_(xml::child(element, xml::policyNs, "actions")) {
    if (const auto* conditions = xml::child(element, xml::policyNs, "conditions")) {
        conditions_ = xml::children(conditions);
    }
}

std::string Rule::id() const {
    return std::string(trim(xml::attribute(element_, {"", "id"}).value_or("")));
}

std::string Rule::describe() const {
    std::string names;
    for (const auto* condition : conditions_) {
        const auto [ns, local] = xml::nameOf(condition);
        const auto expected = local == "identity"         ? xml::policyNs
                              : local == "other-identity" ? xml::omaPolicyNs
                                                          : xml::simservsNs;
        names += names.empty() ? "" : ", ";
        names += ns == expected ? local : fmt::format("{} in the namespace \"{}\"", local, ns);
    }
    return fmt::format("rule \"{}\" ({})", id(), names.empty() ? "no conditions" : names);
}

bool Rule::deactivated() const {
    return std::ranges::any_of(conditions_, isMarker);
}

bool Rule::live() const {
    return xml::descendants(element_, xml::simservsNs, "rule-deactivated").empty();
}

bool Rule::serves(const Case& testCase) const {
    std::set<std::string_view> missing(testCase.conditions.begin(), testCase.conditions.end());
    missing.erase("");
    const bool unconditional = missing.empty();
    for (const auto* condition : conditions_) {
        const auto name = xml::nameOf(condition);
        if (name.ns == xml::simservsNs && std::ranges::count(testCase.conditions, name.local) > 0) {
            missing.erase(name.local);
        } else if (!isMarker(condition) && (unconditional || tellsServicesApart(name))) {
            return false;
        }
    }
    return missing.empty();
}

bool Rule::namesCallers() const {
    const auto ofAnotherService = [this](const Case& testCase) { return has(testCase.conditions.front()); };
    return (forOtherIdentities() || !identities("one").empty() || !identities("many").empty()) && narrowing().empty() &&
           std::ranges::none_of(allCases(), ofAnotherService);
}

bool Rule::has(std::string_view condition) const {
    return std::ranges::any_of(conditions_,
                               [condition](const xmlNode* each) { return xml::is(each, xml::simservsNs, condition); });
}

std::string Rule::narrowing() const {
    for (const auto* condition : conditions_) {
        const auto name = xml::nameOf(condition);
        if (xml::is(condition, xml::simservsNs, "media")) {
            if (const std::string media(trim(xml::ownText(condition))); media != "audio") {
                return fmt::format("<media>{}</media>", media);
            }
        } else if (!isMarker(condition) && !tellsServicesApart(name)) {
            return fmt::format("<{}>", name.local);
        }
    }
    return "";
}

std::vector<xmlNode*> Rule::identities(std::string_view kind) const {
    for (const auto* condition : conditions_) {
        if (xml::is(condition, xml::policyNs, "identity")) {
            return xml::descendants(condition, xml::policyNs, kind);
        }
    }
    return {};
}

bool Rule::forOtherIdentities() const {
    return std::ranges::any_of(
        conditions_, [](const xmlNode* condition) { return xml::is(condition, xml::omaPolicyNs, "other-identity"); });
}

std::string Rule::target() const {
    const auto* found = xml::child(xml::child(actions_, xml::simservsNs, "forward-to"), xml::simservsNs, "target");
    return found != nullptr ? std::string(trim(xml::ownText(found))) : "";
}

std::optional<bool> Rule::allows() const {
    const auto* allow = xml::child(actions_, xml::simservsNs, "allow");
    return allow != nullptr ? xml::parseBoolean(xml::ownText(allow)) : std::nullopt;
}

std::vector<std::string> Rule::parties() const {
    std::vector<std::string> found{target()};
    for (const auto* kind : {"one", "except"}) {
        for (const auto* entry : identities(kind)) {
            found.emplace_back(trim(xml::attribute(entry, {"", "id"}).value_or("")));
        }
    }
    std::erase(found, "");
    return found;
}

void Rule::requireVoiceCalls() const {
    if (const auto condition = narrowing(); !condition.empty()) {
        throw CheckFailure{fmt::format("{} holds only for calls that meet {}", describe(), condition)};
    }
}

void Rule::requireAction(const Case& testCase, std::string_view target) const {
    if (testCase.action != Action::Forward) {
        requireAllow(false);
        return;
    }
    const auto* forwardTo = xml::child(actions_, xml::simservsNs, "forward-to");
    const auto* found = xml::child(forwardTo, xml::simservsNs, "target");
    if (found == nullptr) {
        throw CheckFailure{describe() + " has no <forward-to> with a <target>"};
    }
    if (const auto text = xml::ownText(found); !sameParty(trim(text), target)) {
        throw CheckFailure{fmt::format(R"({} forwards to "{}", not to "{}")", describe(), trim(text), target)};
    }
    if (testCase.requirements.keepsRule && id() == givenRuleId) {
        const auto* notify = xml::child(forwardTo, xml::simservsNs, "notify-caller");
        // An empty element has the schema's default, which is true.
        if (notify == nullptr || !xml::parseBoolean(xml::ownText(notify)).value_or(xml::ownText(notify).empty())) {
            throw CheckFailure{describe() + " has lost its <notify-caller>true</notify-caller>"};
        }
    }
}

void Rule::requireAllow(std::optional<bool> wanted) const {
    const auto* allow = xml::child(actions_, xml::simservsNs, "allow");
    if (allow == nullptr) {
        throw CheckFailure{describe() + " has no <allow> action"};
    }
    const auto text = xml::ownText(allow);
    const auto value = xml::parseBoolean(text);
    if (!value || (wanted && value != wanted)) {
        throw CheckFailure{
            fmt::format("{} has <allow> \"{}\", not {}", describe(), trim(text), wanted.value_or(false))};
    }
}

void Rule::requireOnly(const std::vector<xmlNode*>& entries, std::string_view target) const {
    if (entries.empty()) {
        throw CheckFailure{fmt::format("{} makes no exception for \"{}\"", describe(), target)};
    }
    for (const auto* entry : entries) {
        if (const auto found = xml::attribute(entry, {"", "id"}).value_or(""); !sameParty(trim(found), target)) {
            throw CheckFailure{
                fmt::format(R"({} makes an exception for "{}", not for "{}" alone)", describe(), found, target)};
        }
    }
}

} // namespace xcapsim::conformance
