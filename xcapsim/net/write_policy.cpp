#include "net/write_policy.hpp"

#include "net/condition_policy.hpp"
#include "net/xcap_error.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace xcapsim {
namespace {

/// What the write addresses, as in the names of the quirks only-document, only-rule and so on.
std::string_view formOf(const XcapUri& uri) {
    if (!uri.node) {
        return "document";
    }
    if (uri.isAttribute()) {
        return "attribute";
    }
    const auto& steps = uri.node->steps;
    if (steps.back().name && steps.back().name->local == "conditions") {
        return "conditions";
    }
    return steps.size() == 2 ? "service" : steps.size() == 4 ? "rule" : "other";
}

/// The id of the rule that holds the element, or is the element; empty outside rules.
std::string ruleIdAround(const xmlNode* element) {
    for (; element->type == XML_ELEMENT_NODE; element = element->parent) {
        if (xml::is(element, xml::policyNs, "rule")) {
            return xml::attribute(element, {"", "id"}).value_or("");
        }
    }
    return "";
}

void requireNoNewRule(const xml::Document& before, const xml::Document& after) {
    std::set<std::string> ids;
    for (const auto* rule : xml::descendants(before.root(), xml::policyNs, "rule")) {
        ids.insert(ruleIdAround(rule));
    }
    for (const auto* rule : xml::descendants(after.root(), xml::policyNs, "rule")) {
        if (!ids.contains(ruleIdAround(rule))) {
            throw conflict(Conflict::ConstraintFailure, "The rule is not provisioned");
        }
    }
}

bool isSipNumber(std::string_view target) {
    return target.starts_with("sip:") && target.ends_with(";user=phone");
}

void requireTargetAcceptable(std::string_view target, const Switches& switches) {
    if (target.empty()) {
        if (switches.on("no-empty-target")) {
            throw conflict(Conflict::ConstraintFailure, "The target may not be empty");
        }
    } else if (switches.on("sip-targets") && !isSipNumber(target)) {
        throw conflict(Conflict::ConstraintFailure, "The target must be a SIP URI with user=phone");
    } else if (switches.on("tel-targets") && !target.starts_with("tel:")) {
        throw conflict(Conflict::ConstraintFailure, "The target must be a tel URI");
    }
}

/// The same number in another spelling: RFC 3261 19.1.6, or the visual separators of RFC 3966 5.1.1.
std::string respeltTarget(std::string target, bool dashes, const std::string& homeDomain) {
    if (dashes) {
        const bool global = target.starts_with("tel:+") || (target.starts_with("sip:+") && isSipNumber(target));
        return global && target.find_first_not_of("0123456789", 5) > 6 && target.size() > 6 ? target.insert(6, "-")
                                                                                            : target;
    }
    if (target.starts_with("tel:")) {
        return fmt::format("sip:{}@{};user=phone", target.substr(4), homeDomain);
    }
    return isSipNumber(target) ? "tel:" + target.substr(4, target.find('@') - 4) : target;
}

/// The last digits of a telephone number, as a tel URI. Nothing for a target that is not a number.
std::optional<std::string> truncatedTarget(std::string_view target, std::uint64_t length) {
    const auto user = target.substr(target.find(':') + 1);
    std::string digits(user.substr(0, user.find_first_of(";@")));
    std::erase_if(digits, [](char c) { return std::string_view("+-.()").find(c) != std::string_view::npos; });
    if (digits.empty() || digits.find_first_not_of("0123456789") != std::string::npos) {
        return std::nullopt;
    }
    return "tel:" + digits.substr(digits.size() - std::min<std::uint64_t>(length, digits.size()));
}

void moveToEnd(xmlNode* element) {
    auto* parent = element->parent;
    xmlUnlinkNode(element);
    xmlAddChild(parent, element);
}

bool addDefaultFlags(const std::vector<xmlNode*>& forwardings) {
    for (auto* forwarding : forwardings) {
        auto* target = xml::child(forwarding, xml::simservsNs, "target");
        if (target != nullptr && xml::child(forwarding, xml::simservsNs, "notify-caller") == nullptr) {
            xmlAddNextSibling(
                target, xmlNewDocNode(target->doc, forwarding->ns, xml::chars("notify-caller"), xml::chars("true")));
        }
    }
    return !forwardings.empty();
}

} // namespace

std::vector<xmlNode*> writtenElements(const xml::Document& before, const xml::Document& after, std::string_view ns,
                                      std::string_view local) {
    std::set<std::pair<std::string, std::string>> old;
    for (const auto* element : xml::descendants(before.root(), ns, local)) {
        old.emplace(ruleIdAround(element), xml::canonicalForm(element));
    }
    auto elements = xml::descendants(after.root(), ns, local);
    std::erase_if(elements, [&old](const xmlNode* node) {
        return old.contains({ruleIdAround(node), xml::canonicalForm(node)});
    });
    return elements;
}

std::optional<HttpError> refusalOfForm(const XcapUri& uri, const Switches& switches) {
    for (const std::string_view form : {"document", "service", "rule", "conditions", "attribute"}) {
        if (!switches.on(fmt::format("only-{}", form)) || form == formOf(uri)) {
            continue;
        }
        const auto status = switches.number("refuse-with", 400).value_or(409);
        return status == 409 ? conflict(Conflict::ConstraintFailure, "")
                             : HttpError(validStatus(status), fmt::format("the quirk only-{} is on", form))
                                   .asProtocolError(false);
    }
    return std::nullopt;
}

void requireAcceptable(const xml::Document& before, const xml::Document& after, const Switches& switches) {
    if (const auto phrase = switches.value("phrase")) {
        throw conflict(Conflict::ConstraintFailure,
                       phrase->empty() ? "Änderung nicht möglich – 変更できません" : *phrase);
    }
    if (switches.on("no-new-rules")) {
        requireNoNewRule(before, after);
    }
    requireConditionsAcceptable(before, after, switches);
    if (switches.on("timer-refused") && !writtenElements(before, after, xml::simservsNs, "NoReplyTimer").empty()) {
        throw conflict(Conflict::ConstraintFailure, "The no-reply timer cannot be set");
    }
    if (switches.on("no-empty-target") || switches.on("sip-targets") || switches.on("tel-targets")) {
        for (const auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
            requireTargetAcceptable(trim(xml::ownText(target)), switches);
        }
    }
}

bool alterWrite(const xml::Document& before, xml::Document& after, const XcapUri& uri, const std::string& homeDomain,
                Switches& switches) {
    bool touched =
        switches.on("default-flags") && addDefaultFlags(writtenElements(before, after, xml::simservsNs, "forward-to"));
    touched = alterConditions(before, after, switches) || touched;
    if (const auto style = switches.value("respell-targets")) {
        for (auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
            xml::setText(target,
                         respeltTarget(std::string(trim(xml::ownText(target))), *style == "dashes", homeDomain));
            touched = true;
        }
    }
    if (const auto length = switches.number("truncate-target", 6)) {
        for (auto* target : writtenElements(before, after, xml::simservsNs, "target")) {
            if (const auto truncated = truncatedTarget(trim(xml::ownText(target)), *length)) {
                xml::setText(target, *truncated);
                touched = true;
            }
        }
    }
    if (switches.on("reorder-rules") && formOf(uri) == "rule" && uri.node->element(after) != nullptr) {
        moveToEnd(uri.node->element(after));
        touched = true;
    }
    if (switches.consume("reverse-rules")) {
        for (const auto* ruleset : writtenElements(before, after, xml::policyNs, "ruleset")) {
            const auto rules = xml::children(ruleset);
            std::for_each(rules.rbegin(), rules.rend(), moveToEnd);
            touched = true;
        }
    }
    return touched;
}

} // namespace xcapsim
