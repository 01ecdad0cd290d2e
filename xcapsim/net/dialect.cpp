#include "net/dialect.hpp"

#include "common/bytes.hpp"
#include "net/condition_policy.hpp"
#include "net/rule_shapes.hpp"
#include "net/rules.hpp"
#include "net/spelling.hpp"
#include "net/target_policy.hpp"
#include "net/wrong_namespace.hpp"

#include <algorithm>
#include <array>
#include <fmt/format.h>

namespace xcapsim {
namespace {

constexpr std::string_view vendorNs = "urn:example:vendor";

void emptyRulesets(xmlNode* root) {
    std::ranges::for_each(rulesBelow(root), xml::erase);
}

/// Only where barring is off, and not yet in this form.
void allowAll(xmlNode* root, bool deactivated) {
    const auto isOff = [](const xmlNode* rule) {
        const auto* allow = firstBelow(rule, "allow");
        return isDeactivated(rule) && (allow == nullptr || xml::ownText(allow) != "true");
    };
    for (auto* ruleset : xml::descendants(root, xml::policyNs, "ruleset")) {
        const auto service = xml::nameOf(ruleset->parent).local;
        if (!service.ends_with("-barring") || !std::ranges::all_of(rulesBelow(ruleset), isOff)) {
            continue;
        }
        emptyRulesets(ruleset);
        auto* rule = appendElement(ruleset, xml::policyNs, "rule");
        xml::setAttribute(rule, "id", service.substr(0, service.find('-')) + "-all");
        auto* conditions = rulePart(rule, "conditions");
        if (deactivated) {
            appendElement(conditions, xml::simservsNs, "rule-deactivated");
        }
        appendElement(rulePart(rule, "actions"), xml::simservsNs, "allow", "true");
    }
}

void deactivateServices(xmlNode* root) {
    for (auto* service : xml::children(root)) {
        if (xml::child(service, xml::policyNs, "ruleset") == nullptr) {
            continue;
        }
        xml::setAttribute(service, "active", "false");
        std::ranges::for_each(xml::descendants(service, xml::simservsNs, "rule-deactivated"), xml::erase);
        for (auto* target : xml::descendants(service, xml::simservsNs, "target")) {
            if (trim(xml::ownText(target)).empty()) {
                xml::setText(target, "tel:+15555550199");
            }
        }
    }
}

void dropActions(xmlNode* root) {
    for (auto* rule : rulesBelow(root)) {
        if (isDeactivated(rule) && !hasTarget(rule)) {
            xml::erase(rulePart(rule, "actions"));
        }
    }
}

/// Only from rules that do nothing, which therefore stay without effect.
void dropConditions(xmlNode* root) {
    for (auto* rule : rulesBelow(root)) {
        auto* conditions = xml::child(rule, xml::policyNs, "conditions");
        const std::size_t markers = isDeactivated(rule) ? 1 : 0;
        const bool idle = !hasTarget(rule) && firstBelow(rule, "allow") == nullptr;
        if (conditions != nullptr && xml::children(conditions).size() == markers && (idle || markers == 0)) {
            xml::erase(conditions);
        }
    }
}

void addMediaVariants(xmlNode* root) {
    for (auto* rule : firstBelow(root, "media") == nullptr ? rulesBelow(root) : std::vector<xmlNode*>()) {
        if (isFallback(rule)) {
            continue;
        }
        for (const bool video : {true, false}) {
            auto* variant = xmlAddPrevSibling(rule, xmlCopyNode(rule, 1));
            xml::setAttribute(variant, "id", idOfRule(rule) + (video ? "-video" : "-audio"));
            appendElement(rulePart(variant, "conditions"), xml::simservsNs, "media", "audio");
            if (video) {
                appendElement(rulePart(variant, "conditions"), xml::simservsNs, "media", "video");
            }
        }
    }
}

void nameBothMedia(xmlNode* root) {
    std::ranges::for_each(rulesBelow(root), nameAudioAndVideo);
}

void dropTimer(xmlNode* root) {
    std::ranges::for_each(xml::descendants(root, xml::simservsNs, "NoReplyTimer"), xml::erase);
}

void moveTimerIntoRules(xmlNode* root, const std::string& part) {
    auto* service = xml::child(root, xml::simservsNs, "communication-diversion");
    auto* timer = xml::child(service, xml::simservsNs, "NoReplyTimer");
    if (timer == nullptr) {
        return;
    }
    for (auto* rule : rulesBelow(service)) {
        if (firstBelow(rule, "no-answer") != nullptr) {
            appendElement(rulePart(rule, part), xml::simservsNs, "NoReplyTimer", xml::ownText(timer));
        }
    }
    xml::erase(timer);
}

void addVendorContent(xmlNode* root) {
    if (xml::child(root, vendorNs, "profile") != nullptr) {
        return;
    }
    auto* vendor = xmlNewNs(root, xml::chars(std::string(vendorNs)), xml::chars("vendor"));
    // These bear the standard's names, to catch a client that does not look at the namespace.
    appendElement(appendElement(root, vendorNs, "profile"), vendorNs, "communication-waiting", "Büro & <Co>");
    for (auto* rule : rulesBelow(root)) {
        if (auto* actions = xml::child(rule, xml::policyNs, "actions")) {
            appendElement(actions, vendorNs, "target", "mailbox 7");
        }
    }
    int count = 0;
    for (auto* ruleset : xml::descendants(root, xml::policyNs, "ruleset")) {
        xmlSetNsProp(ruleset->parent, vendor, xml::chars("revision"), xml::chars("7"));
        auto* rule = appendElement(ruleset, xml::policyNs, "rule");
        xml::setAttribute(rule, "id", fmt::format("vendor-{}", ++count));
        appendElement(rulePart(rule, "conditions"), vendorNs, "busy");
        if (xml::nameOf(ruleset->parent).local == "communication-diversion") {
            appendElement(appendElement(rulePart(rule, "actions"), xml::simservsNs, "forward-to"), xml::simservsNs,
                          "target", "sip:voicemail@example.org");
        } else {
            appendElement(rulePart(rule, "actions"), xml::simservsNs, "allow", "false");
        }
    }
}

/// TS 24.604 4.9.2 and TS 24.611 4.9.2.
void setCapabilities(xmlNode* root, const std::vector<std::string>& forbidden) {
    for (const auto* name : {"communication-diversion-serv-cap", "communication-barring-serv-cap"}) {
        std::ranges::for_each(xml::descendants(root, xml::simservsNs, name), xml::erase);
        auto* capabilities = appendElement(root, xml::simservsNs, name);
        xml::setAttribute(capabilities, "active", "true");
        auto* conditions = appendElement(capabilities, xml::simservsNs, "serv-cap-conditions");
        for (const auto& condition : forbidden) {
            xml::setAttribute(appendElement(conditions, xml::simservsNs, "serv-cap-" + condition), "provisioned",
                              "false");
        }
    }
}

void renameRule(xmlNode* rule, xmlNode* fallback, const std::string& id) {
    xml::setAttribute(rule, "id", id);
    if (fallback != nullptr) {
        xml::setAttribute(fallback, "id", id + std::string(fallbackSuffix));
    }
}

void numberRules(xmlNode* root) {
    // Paired first: on the way, a new id may be one that a later rule still has.
    std::vector<std::pair<xmlNode*, xmlNode*>> pairs;
    for (auto* rule : rulesBelow(root)) {
        if (!isFallback(rule)) {
            pairs.emplace_back(rule, fallbackOf(rule));
        }
    }
    int count = 0;
    for (const auto& [rule, fallback] : pairs) {
        renameRule(rule, fallback, fmt::format("Rule_{}.x", ++count));
    }
}

void swapRuleIds(xmlNode* root) {
    for (auto* rule : rulesBelow(root)) {
        if (idOfRule(rule) == "cfnr" && firstBelow(rule, "no-answer") != nullptr) {
            renameRule(rule, fallbackOf(rule), "cfnry");
        } else if (idOfRule(rule) == "cfnrc") {
            renameRule(rule, fallbackOf(rule), "cfnr");
        }
    }
}

struct Reshaping {
    std::string_view quirk;
    void (*apply)(xmlNode* root);
};

/// The quirks that remove elements run before those that add some, but a rule with a target keeps its actions.
constexpr auto reshapings = std::to_array<Reshaping>({
    {"empty-rulesets", emptyRulesets},
    {"voicemail-uris", addVoicemailUris},
    {"no-actions", dropActions},
    {"allow-all", [](xmlNode* root) { allowAll(root, false); }},
    {"allow-all-deactivated", [](xmlNode* root) { allowAll(root, true); }},
    {"inactive-services", deactivateServices},
    {"no-conditions", dropConditions},
    {"audio-and-video", nameBothMedia}, // which leaves media-variants nothing to do
    {"media-variants", addMediaVariants},
    {"timer-missing", dropTimer},
    {"timer-in-rule", [](xmlNode* root) { moveTimerIntoRules(root, "actions"); }},
    {"timer-in-conditions", [](xmlNode* root) { moveTimerIntoRules(root, "conditions"); }},
    {"vendor-elements", addVendorContent},
    {"audio-and-video", nameBothMedia}, // again, for the vendor's rules
    {"needs-media", [](xmlNode* root) { std::ranges::for_each(rulesBelow(root), nameAudio); }},
    {"fallback-rules", addFallbackRules},
    {"swapped-ids", swapRuleIds},
    {"own-ids", numberRules},
});

/// Nothing where no quirk concerns prefixes.
std::optional<Spelling> prefixSpelling(const Switches& switches) {
    const bool none = switches.on("no-prefixes");
    const bool everywhere = switches.on("ss-prefix");
    const bool mixed = switches.on("mixed-prefixes");
    const bool other = switches.on("other-prefixes");
    const bool inner = switches.on("inner-declarations");
    if (!none && !everywhere && !mixed && !other && !inner) {
        return std::nullopt;
    }
    const auto prefix = [=](const xmlNode* element) -> std::string {
        const auto [ns, local] = xml::nameOf(element);
        if (none || ns.empty()) {
            return "";
        }
        if (ns == xml::simservsNs) {
            return everywhere || (mixed && local.size() % 2 == 1) ? "ss" : "";
        }
        if (ns == xml::policyNs) {
            return other ? "ns2" : "cp";
        }
        if (ns == xml::omaPolicyNs) {
            return other ? "ns3" : "ocp";
        }
        return std::string(xml::prefixOf(element->ns));
    };
    return Spelling{.prefix = prefix, .innerDeclarations = inner};
}

} // namespace

std::string dialectOf(const Switches& switches) {
    std::string names;
    for (const auto& reshaping : reshapings) {
        names += switches.on(reshaping.quirk) ? reshaping.quirk : "";
    }
    for (const auto* quirk : {"no-prefixes", "ss-prefix", "mixed-prefixes", "other-prefixes", "inner-declarations"}) {
        names += switches.on(quirk) ? quirk : "";
    }
    if (const auto parts = switches.value("wrong-namespace")) {
        names += "wrong-namespace=" + *parts;
    }
    if (const auto conditions = switches.value("capabilities")) {
        names += "capabilities=" + *conditions;
    }
    if (const auto context = ownContext(switches)) {
        names += "own-context=" + *context;
    }
    return names;
}

std::string reshape(std::string document, const Switches& switches) {
    std::optional<xml::Document> tree;
    const auto parsed = [&]() -> xml::Document& { return tree ? *tree : tree.emplace(document); };
    const auto confused = switches.value("wrong-namespace");
    if (confused) {
        correctNamespaces(parsed().root());
    }
    if (const auto context = ownContext(switches)) {
        addLocalTarget(parsed().root(), *context);
    }
    for (const auto& reshaping : reshapings) {
        if (switches.on(reshaping.quirk)) {
            reshaping.apply(parsed().root());
        }
    }
    if (switches.on("capabilities")) {
        setCapabilities(parsed().root(), forbiddenConditions(switches));
    }
    if (confused) {
        confuseNamespaces(parsed().root(), *confused);
    }
    if (const auto spelling = prefixSpelling(switches)) {
        return spell(parsed(), *spelling);
    }
    return tree ? spell(*tree, {}) : document;
}

std::string respell(std::string document, const Switches& switches) {
    const Spelling spelling{.undeclared = switches.on("undeclared-prefix") ? "cp" : "",
                            .cdata = switches.on("cdata"),
                            .characterReferences = switches.on("character-references"),
                            .comments = switches.on("comments"),
                            .padding = switches.on("padding")};
    if (spelling.undeclared.empty() && !spelling.cdata && !spelling.characterReferences && !spelling.comments &&
        !spelling.padding) {
        return document;
    }
    return spell(xml::Document(document), spelling);
}

} // namespace xcapsim
