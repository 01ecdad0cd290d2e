#include "net/rule_shapes.hpp"

#include "common/bytes.hpp"
#include "net/rules.hpp"

#include <algorithm>
#include <initializer_list>

namespace xcapsim {
namespace {

std::vector<xmlNode*> forwardingRulesFor(const xmlNode* root, std::initializer_list<std::string_view> conditions) {
    auto rules = rulesBelow(xml::child(root, xml::simservsNs, "communication-diversion"));
    std::erase_if(rules, [conditions](const xmlNode* rule) {
        return std::ranges::none_of(conditions,
                                    [rule](std::string_view name) { return firstBelow(rule, name) != nullptr; });
    });
    return rules;
}

void setTarget(xmlNode* rule, const std::string& uri) {
    auto* forwarding = firstBelow(rule, "forward-to");
    if (forwarding == nullptr) {
        forwarding = appendElement(rulePart(rule, "actions"), xml::simservsNs, "forward-to");
    }
    auto* target = firstBelow(forwarding, "target");
    xml::setText(target != nullptr ? target : appendElement(forwarding, xml::simservsNs, "target"), uri);
}

void fillInTargets(const std::vector<xmlNode*>& rules, const std::string& uri) {
    for (auto* rule : rules) {
        if (!hasTarget(rule)) {
            setTarget(rule, uri);
            deactivateRule(rule);
        }
    }
}

} // namespace

bool isFallback(const xmlNode* rule) {
    return idOfRule(rule).ends_with(fallbackSuffix);
}

xmlNode* fallbackOf(const xmlNode* rule) {
    const auto id = idOfRule(rule).append(fallbackSuffix);
    const auto siblings = xml::children(rule->parent);
    const auto found = std::ranges::find(siblings, id, idOfRule);
    return found != siblings.end() ? *found : nullptr;
}

void addFallbackRules(xmlNode* root) {
    for (auto* rule : forwardingRulesFor(root, {"busy", "no-answer", "not-reachable"})) {
        if (isFallback(rule) || fallbackOf(rule) != nullptr) {
            continue;
        }
        auto* fallback = xmlAddNextSibling(rule, appendElement(rule->parent, xml::policyNs, "rule"));
        xml::setAttribute(fallback, "id", idOfRule(rule).append(fallbackSuffix));
        auto* conditions = xmlAddChild(fallback, xmlDocCopyNode(rulePart(rule, "conditions"), rule->doc, 1));
        for (const auto* name : {"rule-deactivated", "NoReplyTimer"}) {
            std::ranges::for_each(xml::descendants(conditions, xml::simservsNs, name), xml::erase);
        }
        setTarget(fallback, "tel:+15555550199");
    }
}

void nameAudio(xmlNode* rule) {
    if (firstBelow(rule, "media") == nullptr) {
        appendElement(rulePart(rule, "conditions"), xml::simservsNs, "media", "audio");
    }
}

void nameAudioAndVideo(xmlNode* rule) {
    const auto named = xml::descendants(rule, xml::simservsNs, "media");
    for (const std::string medium : {"audio", "video"}) {
        if (std::ranges::none_of(named, [&](const xmlNode* media) { return trim(xml::ownText(media)) == medium; })) {
            appendElement(rulePart(rule, "conditions"), xml::simservsNs, "media", medium);
        }
    }
}

void addLocalTarget(xmlNode* root, std::string_view phoneContext) {
    fillInTargets(forwardingRulesFor(root, {"not-reachable"}), "tel:123;phone-context=" + std::string(phoneContext));
}

void addVoicemailUris(xmlNode* root) {
    fillInTargets(forwardingRulesFor(root, {"busy", "no-answer", "not-reachable", "not-registered"}), "voicemail:box1");
}

} // namespace xcapsim
