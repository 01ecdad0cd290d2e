#include "net/rules.hpp"

#include "common/bytes.hpp"

namespace xcapsim {

std::vector<xmlNode*> rulesBelow(const xmlNode* parent) {
    return xml::descendants(parent, xml::policyNs, "rule");
}

xmlNode* firstBelow(const xmlNode* parent, std::string_view local) {
    const auto found = xml::descendants(parent, xml::simservsNs, local);
    return found.empty() ? nullptr : found.front();
}

std::string idOfRule(const xmlNode* rule) {
    return xml::attribute(rule, {"", "id"}).value_or("");
}

xmlNode* appendElement(xmlNode* parent, std::string_view ns, const std::string& local, const std::string& text) {
    auto* element = xmlNewTextChild(parent, nullptr, xml::chars(local), text.empty() ? nullptr : xml::chars(text));
    auto* bound = xmlSearchNsByHref(parent->doc, parent, xml::chars(std::string(ns)));
    xmlSetNs(element, bound != nullptr ? bound : xmlNewNs(element, xml::chars(std::string(ns)), nullptr));
    return element;
}

xmlNode* rulePart(xmlNode* rule, const std::string& name) {
    if (auto* part = xml::child(rule, xml::policyNs, name)) {
        return part;
    }
    auto* next = name == "conditions" ? xmlFirstElementChild(rule) : xml::child(rule, xml::policyNs, "transformations");
    auto* part = appendElement(rule, xml::policyNs, name);
    return next == nullptr ? part : xmlAddPrevSibling(next, part);
}

bool hasTarget(const xmlNode* rule) {
    const auto* target = firstBelow(rule, "target");
    return target != nullptr && !trim(xml::ownText(target)).empty();
}

bool isDeactivated(const xmlNode* rule) {
    return firstBelow(rule, "rule-deactivated") != nullptr;
}

void deactivateRule(xmlNode* rule) {
    if (isDeactivated(rule)) {
        return;
    }
    auto* conditions = rulePart(rule, "conditions");
    auto* first = xmlFirstElementChild(conditions);
    auto* marker = appendElement(conditions, xml::simservsNs, "rule-deactivated");
    if (first != nullptr) {
        xmlAddPrevSibling(first, marker);
    }
}

} // namespace xcapsim
