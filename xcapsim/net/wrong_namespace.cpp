#include "net/wrong_namespace.hpp"

#include <algorithm>
#include <array>

namespace xcapsim {
namespace {

bool isOfEitherNamespace(const xmlNode* element) {
    const auto ns = xml::nameOf(element).ns;
    return ns == xml::policyNs || ns == xml::simservsNs;
}

void moveToNamespace(xmlNode* element, std::string_view ns) {
    if (xml::nameOf(element).ns == ns) {
        return;
    }
    const std::string uri(ns);
    auto* bound = xmlSearchNsByHref(element->doc, element, xml::chars(uri));
    xmlSetNs(element, bound != nullptr
                          ? bound
                          : xmlNewNs(element, xml::chars(uri), xml::chars(ns == xml::policyNs ? "cp" : "ss")));
}

/// The conditions that RFC 4745 7 defines itself stay as they are.
void moveContents(const xmlNode* parent, std::string_view ns) {
    constexpr auto policyConditions = std::to_array<std::string_view>({"identity", "sphere", "validity"});
    for (auto* element : xml::children(parent)) {
        if (isOfEitherNamespace(element) && std::ranges::count(policyConditions, xml::view(element->name)) == 0) {
            moveToNamespace(element, ns);
            moveContents(element, ns);
        }
    }
}

/// The parts that `wrong` names go into the wrong namespace, and all others into the right one.
void placeRuleParts(const xmlNode* root, std::string_view wrong) {
    const auto isWrong = [wrong](std::string_view part) { return wrong.find(part) != std::string_view::npos; };
    for (const auto* ruleset : xml::descendants(root, xml::policyNs, "ruleset")) {
        for (auto* rule : xml::children(ruleset)) {
            if (!isOfEitherNamespace(rule) || xml::view(rule->name) != "rule") {
                continue;
            }
            moveToNamespace(rule, isWrong("rule") ? xml::simservsNs : xml::policyNs);
            for (auto* part : xml::children(rule)) {
                const auto name = xml::view(part->name);
                if (isOfEitherNamespace(part) && (name == "conditions" || name == "actions")) {
                    moveToNamespace(part, isWrong(name) ? xml::simservsNs : xml::policyNs);
                    moveContents(part, isWrong("contents") ? xml::policyNs : xml::simservsNs);
                }
            }
        }
    }
}

} // namespace

void confuseNamespaces(xmlNode* root, std::string_view parts) {
    placeRuleParts(root, parts.empty() ? "rules,conditions,actions" : parts);
}

void correctNamespaces(xmlNode* root) {
    placeRuleParts(root, "");
}

} // namespace xcapsim
